import { createContext, vectorize } from 'cytotile';
import { imageSource, vectorizeSlide } from 'cytotile/slide';
import { expect, test } from 'vitest';

test('a crowded row of tiles comes in several batches, with each label whole', async () => {
  const [width, height] = [4000, 32];
  // Columns one pixel wide, with gaps; each label has two, far apart, and crosses the seam.
  const data = Uint32Array.from({ length: width * height }, (_, i) => (i % 2 === 0 ? 0 : (7 * (i % width)) % 2000));
  const ctx = await createContext({ backend: 'cpu' });
  const [labels, options] = [{ data, width, height }, { groupPieces: true }];
  const batches = [];
  for await (const batch of vectorizeSlide(ctx, imageSource(labels), { ...options, tileSize: 16, workers: 0 }))
    batches.push(batch);
  expect(batches.flat()).toEqual((await vectorize(ctx, labels, options)).features);
  expect(Math.max(...batches.map((batch) => batch.length))).toBeLessThan(500);
});
