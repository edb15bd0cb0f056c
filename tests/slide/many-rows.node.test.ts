import { createContext, toTable } from 'cytotile';
import { imageSource, measureSlide } from 'cytotile/slide';
import { expect, test } from 'vitest';
import { box } from '../ops/naive/polygons.js';

test('a table of more rows than one turn takes has every polygon in its place', async () => {
  const [side, count] = [400, 400 * 400];
  // From the last pixel to the first, so that the tiles finish them in the opposite order.
  const pixelOf = (i) => count - 1 - i;
  const isOutside = (i) => i % 7 === 3;
  const polygons = Array.from({ length: count }, (_, i) => ({
    type: 'Feature',
    id: `cell-${i}`,
    properties: { class: `class-${i % 3}` },
    geometry: {
      type: 'Polygon',
      coordinates: [box(isOutside(i) ? -5 : pixelOf(i) % side, Math.floor(pixelOf(i) / side), 1)],
    },
  }));
  const image = imageSource({ width: side, height: side, data: Uint32Array.from(polygons.keys()) });
  using ctx = await createContext({ backend: 'cpu' });
  const cells = await measureSlide(ctx, polygons, image, { tileSize: 128 });
  const { rowCount, columns } = await toTable(cells, { pixelSize: { x: 2, y: 2 } });

  expect(rowCount).toBe(count);
  const expected = {
    label: (i) => i + 1,
    id: (i) => `cell-${i}`,
    class: (i) => `class-${i % 3}`,
    area_um2: (i) => (isOutside(i) ? 0 : 4),
    centroid_x_um: (i) => (isOutside(i) ? NaN : 2 * (pixelOf(i) % side)),
    mean_0: (i) => (isOutside(i) ? NaN : pixelOf(i)),
  };
  for (const [name, valueOf] of Object.entries(expected)) {
    const { values } = columns.find((column) => column.name === name);
    const firstWrong = polygons.findIndex((_, i) => !Object.is(values[i], valueOf(i)));
    expect(firstWrong, name).toBe(-1);
  }
});
