import { createContext, measure, rasterize } from 'cytotile';

globalThis.measureCells = async (polygons, image) => {
  const ctx = await createContext();
  return measure(ctx, await rasterize(ctx, polygons, image), image);
};
