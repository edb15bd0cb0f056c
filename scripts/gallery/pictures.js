// The pictures of docs/gallery.md, drawn in the browser from the synthetic slide.
import * as ct from 'cytotile';
import { syntheticSlide } from 'cytotile/slide';

const SIZE = { width: 280, height: 210 };
const ctx = await ct.createContext();

async function sample(modality) {
  const slide = syntheticSlide({ ...SIZE, modality, spacing: 30, filled: true, seed: 3 });
  return [await slide.read({ level: 0, x: 0, y: 0, ...SIZE }), await slide.polygons()];
}

const [rgb, polygons] = await sample('brightfield');
const [fluorescence] = await sample('fluorescence');
const labels = await ct.rasterize(ctx, polygons, SIZE);
const cells = await ct.measure(ctx, labels);
const dapi = await ct.minMax(ctx, await ct.selectChannels(ctx, fluorescence, [0]));
const grown = await ct.expandLabels(ctx, labels, { distance: 4 });

// Swollen nuclei touch, which gives the region analysis something to split.
const clumps = await ct.gaussian(ctx, await ct.dilate(ctx, labels, { radius: 3 }), { sigma: 2 });
const offsets = await ct.offsetIntensities(ctx, clumps, { sigma: 20 });
const regions = await ct.analyzeRegions(ctx, offsets, { minAtomRadius: 6, backgroundMargin: 8, maxEnergy: 0.02 });
const tints = [
  [0.2, 0.4, 1],
  [0, 0.7, 0.2],
  [1, 0.2, 0.2],
];

const PICTURES = {
  blendChannels: () => ct.blendChannels(ctx, fluorescence, { channels: tints.map((color) => ({ color })) }),
  renderImage: async () => ct.renderImage(ctx, await ct.distanceTransform(ctx, labels)),
  renderLabels: () => ct.renderLabels(ctx, labels, { image: rgb, outline: 1, opacity: 0.35 }),
  colorsByClass: () => ct.renderLabels(ctx, labels, { image: rgb, color: ct.colorsByClass(cells), opacity: 0.85 }),
  colorsByValue: () =>
    ct.renderLabels(ctx, labels, { image: rgb, color: ct.colorsByValue(cells.label, cells.area), opacity: 1 }),
  highlightLabels: () =>
    ct.highlightLabels(ctx, dapi, labels, { highlight: cells.label.filter((_, row) => cells.class[row] === 'immune') }),
  colorizeLabels: () => ct.colorizeLabels(ctx, grown, { seed: 1 }),
  renderContours: () =>
    ct.renderContours(ctx, dapi, labels, { width: 2, position: 'outer', color: [1, 1, 0], enhance: false }),
  renderRegions: () => ct.renderRegions(ctx, dapi, grown, { radius: 1, background: 0 }),
  renderOffsetMap: () => ct.renderOffsetMap(ctx, offsets),
  renderAtoms: () => ct.renderAtoms(ctx, clumps, regions.atoms, { radius: 1 }),
  renderAdjacencies: () => ct.renderAdjacencies(ctx, clumps, regions.seeds, regions.edgeLines, { pointRadius: 3 }),
};

export async function drawAll() {
  const urls = {};
  for (const [name, draw] of Object.entries(PICTURES)) {
    const canvas = document.createElement('canvas');
    await ct.drawToCanvas(ctx, await draw(), canvas);
    urls[name] = canvas.toDataURL('image/png');
  }
  return urls;
}
