// How each overlay of a result is computed, drawn and explained.
import { colorsByClass, colorsByValue, renderImage, renderLabels } from 'cytotile';
import type { ClassColors, Context, LabelStyle, TileSource } from 'cytotile';
import type { TileRenderer } from 'cytotile/openseadragon';
import { distanceSource, expandedSource } from 'cytotile/slide';
import { column, type Cells } from '../data/cells.js';
import { clamp, limitsOf, percentile, sortedSample } from '../numbers.js';
import type { OverlayMode } from '../state.js';
import type { Legend } from './legend.js';

export interface Overlay {
  source: TileSource;
  render: TileRenderer;
  legend?: Legend;
}

export const OUTLINE_COLOR = [1, 0.88, 0.1];
const VORONOI_REACH = 64;

const classColors = new WeakMap<Cells, ClassColors>();

export function colorsOfClasses(cells: Cells): ClassColors {
  const colors =
    classColors.get(cells) ??
    colorsByClass({ label: column<Uint32Array>(cells, 'label'), class: column<(string | null)[]>(cells, 'class') });
  classColors.set(cells, colors);
  return colors;
}

function styled(source: TileSource, style: LabelStyle, legend?: Legend): Overlay {
  return { source, legend, render: (ctx, tile) => renderLabels(ctx, tile, style) };
}

/** With a thin line of one colour around each cell, which shows on any stain. */
function rimmed(source: TileSource, style: LabelStyle, legend: Legend): Overlay {
  const rim = { color: [1, 1, 1], opacity: 0, outline: 1 };
  return {
    source,
    legend,
    render: async (ctx, tile) => renderLabels(ctx, tile, { ...rim, image: await renderLabels(ctx, tile, style) }),
  };
}

function byMeasurement(cells: Cells, name: string): Overlay {
  const values = column(cells, name);
  const limits = limitsOf(sortedSample(values), 1, 99);
  const color = colorsByValue(column<Uint32Array>(cells, 'label'), values, { limits });
  return rimmed(cells.labels, { color, opacity: 0.9 }, { title: name, ramp: color, note: 'Percentiles 1 to 99' });
}

function byDistance(ctx: Context, cells: Cells): Overlay {
  const max = clamp(Math.ceil(percentile(sortedSample(column(cells, 'minor_axis')), 75) / 2), 4, 256);
  const ramp = { colormap: 'magma', limits: [0, max] } as const;
  return {
    source: distanceSource(ctx, cells.labels, { max }),
    // NaN is drawn transparent.
    render: (ctx, tile) => renderImage(ctx, { ...tile, data: (tile.data as Float32Array).map((d) => d || NaN) }, ramp),
    legend: { title: 'Distance to background, px', ramp },
  };
}

/** Null for the modes that show nothing of the result. */
export function overlayOf(ctx: Context, cells: Cells, mode: OverlayMode, measurement: string): Overlay | null {
  switch (mode) {
    case 'outlines':
      return styled(cells.labels, { color: OUTLINE_COLOR, opacity: 0, outline: 2 });
    case 'fills':
      return styled(cells.labels, { opacity: 0.65 });
    case 'class': {
      const color = colorsOfClasses(cells);
      return styled(cells.labels, { color, opacity: 0.2, outline: 2 }, { title: 'Class', classes: color.legend });
    }
    case 'measurement':
      return byMeasurement(cells, measurement);
    case 'distance':
      return byDistance(ctx, cells);
    case 'voronoi': {
      const legend = { title: 'Voronoi', note: `Nearest cell within ${VORONOI_REACH} px` };
      return rimmed(expandedSource(ctx, cells.labels, { distance: VORONOI_REACH }), { opacity: 0.14 }, legend);
    }
    default:
      return null;
  }
}
