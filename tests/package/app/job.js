import { createContext, gaussian, measure, rasterize } from 'cytotile';
import { openImage } from 'cytotile/io';
import { measureSlide, slideMoments, syntheticSlide } from 'cytotile/slide';

const SQUARE = {
  type: 'Polygon',
  coordinates: [
    [
      [2, 2],
      [6, 2],
      [6, 6],
      [2, 6],
      [2, 2],
    ],
  ],
};
const total = (values) => values.reduce((sum, value) => sum + value, 0);

/** Uses kernels, WebAssembly, workers and codecs. With a count of `workers`, one that does not start is an error. */
export async function runJob(backend, locate) {
  const ctx = await createContext({ backend });
  const image = { width: 16, height: 16, data: Uint8Array.from({ length: 256 }, (_, i) => i) };
  const cells = await measure(ctx, await rasterize(ctx, [SQUARE], { width: 16, height: 16 }), image);
  const blurred = await (await gaussian(ctx, image, { sigma: 1 })).read();

  const slide = syntheticSlide({ width: 600, height: 400, filled: true });
  const polygons = await slide.polygons();
  const slideSums = [];
  const files = {};
  for (const workers of [0, 2]) {
    const { channels } = await measureSlide(ctx, polygons, slide, { workers, tileSize: 256 });
    slideSums.push(total(channels[0].sum));
    for (const name of ['jpeg-ycbcr.tif', 'jpeg2000.tif', 'deflate.tif']) {
      const file = await openImage(await locate(name));
      (files[name] ??= []).push((await slideMoments(ctx, file, { workers })).values[0].sum);
      await file.close();
    }
  }
  ctx.dispose();
  return { area: cells.area[0], mean: cells.channels[0].mean[0], blurred: blurred.data[8 * 16 + 8], slideSums, files };
}
