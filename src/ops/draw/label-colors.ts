import { checkOptions, invalidArgument } from '../../core/checks.js';
import { LabelMap } from '../../core/label-map.js';
import { clamp } from '../../core/math.js';
import { checkLimits, type Limits } from '../intensity/normalize.js';
import { packColor, unpackColor, type Color } from './color.js';
import { entryAt, paletteOf } from './colormaps.js';
import type { ColormapOptions } from './render-image.js';

/** A colour for each label, made once and used for every tile. Labels that it lacks are not drawn. */
export class LabelColors {
  /** @internal */
  readonly map: LabelMap;

  /** @internal */
  constructor(labels: ArrayLike<number>, column: ArrayLike<unknown>, colorOfRow: (row: number) => number) {
    if (column?.length !== labels.length)
      throw invalidArgument('The column', column, `a list as long as the labels, ${labels.length}`);
    this.map = new LabelMap(labels.length);
    for (let row = 0; row < labels.length; row++) if (labels[row] !== 0) this.map.set(labels[row], colorOfRow(row));
  }
}

export type ClassColors = LabelColors & { legend: { name: string | null; color: Color }[] };
export type ValueColors = LabelColors & Required<ColormapOptions>;

/** Okabe and Ito's colours, which most colour-blind people can tell apart. */
const CLASS_COLORS = [0xff009fe6, 0xffe9b456, 0xff739e00, 0xff42e4f0, 0xffb27200, 0xff005ed5, 0xffa779cc];
const NO_CLASS = 0xff999999;
const GOLDEN_RATIO = 0.618034;

/** Colours cells by their class, in alphabetical order unless `colors` names them. Those without one are grey. */
export function colorsByClass(
  cells: { label: ArrayLike<number>; class: readonly (string | null)[] },
  { colors = {} }: { colors?: Readonly<Record<string, Color>> } = {},
): ClassColors {
  if (!cells?.label || !cells.class)
    throw invalidArgument('cells', cells, 'the result of measure, or { label, class }');
  const present = new Set(cells.class);
  const names = [...present].filter((name) => name !== null).sort();
  const packed = new Map<string | null, number>(
    names.map((name, i) => {
      const automatic = CLASS_COLORS[i] ?? paletteOf('gist_rainbow')[entryAt((i * GOLDEN_RATIO) % 1)];
      return [name, Object.hasOwn(colors, name) ? packColor(`colors.${name}`, colors[name]) : automatic];
    }),
  );
  if (present.has(null)) packed.set(null, NO_CLASS);
  const legend = [...packed].map(([name, color]) => ({ name, color: unpackColor(color) }));
  return Object.assign(new LabelColors(cells.label, cells.class, (row) => packed.get(cells.class[row]) ?? 0), {
    legend,
  });
}

function finiteRange(values: ArrayLike<number>): Limits {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) continue;
    low = Math.min(low, values[i]);
    high = Math.max(high, values[i]);
  }
  return low <= high ? [low, high] : [0, 1];
}

/** Colours cells by a column of their measurements: by default in `viridis`, over its range. NaN is not drawn. */
export function colorsByValue(
  labels: ArrayLike<number>,
  values: ArrayLike<number>,
  options: ColormapOptions = {},
): ValueColors {
  const { colormap = 'viridis' } = checkOptions(options);
  const palette = paletteOf(colormap);
  const limits = options.limits ? checkLimits('limits', options.limits) : finiteRange(values ?? []);
  const colorOfRow = (row: number): number =>
    palette[entryAt(clamp((values[row] - limits[0]) / (limits[1] - limits[0] || 1), 0, 1))] ?? 0;
  return Object.assign(new LabelColors(labels, values, colorOfRow), { colormap, limits });
}
