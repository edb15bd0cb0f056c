import { recipeOf } from '../../../src/core/recipes.js';
import { openImage, openImageRecipe } from '../../../src/io/images/open-image.js';

export { openImage };

/** An image in the terms of the reference data's expected.json. It is opened twice, to try the recipe too. */
export async function summarize(input, options, points) {
  const first = await openImage(input, options);
  const image = await openImageRecipe(structuredClone(recipeOf(first).args));
  const planes = [];
  for (const [level, size] of image.levels.entries()) planes.push(await image.read({ level, x: 0, y: 0, ...size }));
  await Promise.all([first.close(), image.close()]);
  const [{ data, width, height }] = planes;
  const channels = Array.from({ length: image.channels }, (_, c) =>
    data.subarray(c * width * height, (c + 1) * width * height),
  );
  const { read, close, palette, ...details } = image;
  return {
    ...details,
    firstPlane: channels.map((plane) => {
      let [min, max, sum] = [Infinity, -Infinity, 0];
      for (let i = 0; i < plane.length; i++) {
        min = Math.min(min, plane[i]);
        max = Math.max(max, plane[i]);
        sum += plane[i];
      }
      return { min, max, sum };
    }),
    samples: points.map(({ x, y }) => ({ x, y, values: channels.map((plane) => plane[y * width + x]) })),
  };
}
