import { createContext, renderLabels } from 'cytotile';
import { addLayer, createTileSource, pickLabel, type TileRenderer } from 'cytotile/openseadragon';
import { polygonSource, syntheticSlide } from 'cytotile/slide';
import OpenSeadragon from 'openseadragon';

const ctx = await createContext();
const slide = syntheticSlide({ width: 4000, height: 3000, filled: true });
const nuclei = polygonSource(ctx, await slide.polygons(), slide);
const render: TileRenderer = (ctx, tile) => renderLabels(ctx, tile, { color: [0, 1, 0.4], opacity: 0.1, outline: 2 });

const viewer = OpenSeadragon({
  id: 'viewer',
  showNavigationControl: false,
  defaultZoomLevel: 4,
  maxZoomPixelRatio: 16,
});
viewer.open({ tileSource: createTileSource(ctx, slide) });
await addLayer(viewer, ctx, nuclei, { render, halo: 2 });

viewer.addHandler('canvas-click', async (click) => {
  click.preventDefaultAction = true;
  const label = await pickLabel(viewer, ctx, nuclei, click.position);
  document.getElementsByTagName('output')[0].value = label ? `Nucleus ${label}` : 'No nucleus here.';
});
