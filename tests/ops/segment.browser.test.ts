import { extractCells, findOrigins, segmentGlobal, segmentLocal } from 'cytotile';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compute, expectOnBoth } from '../support/compare.js';
import { useContexts } from '../support/contexts.js';
import { at, grid, mapValues, planesOf, roundHalfToEven, typed } from '../support/grid.js';
import { forAll } from '../support/property.js';
import {
  ARRAYS,
  cellImage,
  fullScale,
  integer,
  labelledImages,
  masks,
  oneOf,
  rangeOf,
  sizes,
} from '../support/random-images.js';
import { findPeaks, gaussian } from './naive/filters.js';
import { distanceTransform, fillHoles } from './naive/masks.js';
import { localThreshold, segment } from './naive/segment.js';
import { measure, moments, normalizePercentile, otsu } from './naive/statistics.js';

const contexts = useContexts();
const DISTANCES = { relative: 3e-7 };
const parameters = fc.record({
  dilation: oneOf(0, 1.5, 4),
  minDistance: oneOf(0, 1, 3, 6),
  peakRadius: oneOf(1, 2.5, 7),
  speckleRadius: oneOf(1, 1.5, 2),
});
const cellImages = ({ dtype }) =>
  fc
    .tuple(sizes(oneOf(31, 40, 64, 65), integer(20, 40)), fc.nat())
    .map(([size, seed]) => cellImage(size, seed, { Type: ARRAYS[dtype], peak: rangeOf(dtype)[1] }));
const withSteps = (operation, image, options) => async (ctx) => {
  const labels = await operation(ctx, image, { ...options, intermediates: true });
  return { labels, seeds: labels.seeds, count: labels.count, intermediates: labels.intermediates };
};

describe('segmentation', () => {
  test('segmentGlobal of cells', () =>
    forAll(
      (turn) => ({ image: cellImages(turn), options: parameters }),
      ({ image, options }) => {
        const level = otsu(image.data);
        return expectOnBoth(
          contexts,
          withSteps(segmentGlobal, image, options),
          segment(
            mapValues(image, (value) => value > level),
            options,
          ),
          DISTANCES,
        );
      },
      { share: 1 / 3 },
    ));

  test('segmentGlobal of noise, at any size', () =>
    forAll(
      (turn) => ({ image: masks({ ...turn, dtype: 'uint8' }, { channels: oneOf(1) }), options: parameters }),
      ({ image, options }) =>
        expectOnBoth(
          contexts,
          withSteps(segmentGlobal, image, { ...options, threshold: 0 }),
          segment(mapValues(image, Boolean), options),
          DISTANCES,
        ),
    ));

  test('a seed grows to the end of a long winding corridor', () => {
    const isCorridor = (x, y) => y % 6 < 3 || (y % 12 < 6 ? x > 86 : x < 3);
    const image = typed(
      Uint8Array,
      grid({ width: 90, height: 100 }, (x, y) => isCorridor(x, y) || Math.hypot(x - 45, y - 50) < 4),
    );
    const options = { dilation: 1, minDistance: 44, peakRadius: 3, speckleRadius: 1 };
    const expected = segment(image, options);
    expect(expected.count).toBe(1);
    expect([at({ ...image, data: expected.labels }, 5, 1), at({ ...image, data: expected.labels }, 45, 97)]).toEqual([
      1, 1,
    ]);
    return expectOnBoth(contexts, withSteps(segmentGlobal, image, options), expected, DISTANCES);
  });

  test('segmentLocal', () =>
    forAll(
      (turn) => ({ image: cellImages(turn), options: parameters, blockSize: oneOf(5, 9), step: oneOf(1, 2, 3, 70) }),
      ({ image, options, ...local }) => {
        const offset = 0.0123457 * Math.max(...image.data);
        const levels = localThreshold(image, { ...local, offset });
        const expected = segment(
          mapValues(image, (value, i) => value > levels.data[i]),
          options,
        );
        return expectOnBoth(
          contexts,
          withSteps(segmentLocal, image, { ...options, ...local, offset }),
          expected,
          DISTANCES,
        );
      },
      { share: 1 / 3 },
    ));

  test('the defaults are those of the definition', () => {
    const image = cellImage({ width: 70, height: 60 }, 3, { radius: 9 });
    const level = otsu(image.data);
    const expected = segment(
      mapValues(image, (value) => value > level),
      {},
    );
    expect(expected.count).toBeGreaterThan(1);
    return expectOnBoth(contexts, (ctx) => segmentGlobal(ctx, image), expected.labels);
  });

  test.each([
    [30, 30, 0],
    [30, 30, 9],
    [30, 30, NaN],
    [1, 40, 1],
    [0, 0, 0],
    [0, 4, 0],
  ])('a blank image of %d × %d at %d has no cells', (width, height, value) => {
    const image = typed(
      Float32Array,
      grid({ width, height }, () => value),
    );
    const zeros = grid(image, () => 0).data;
    return expectOnBoth(
      contexts,
      (ctx) =>
        Promise.all([
          segmentGlobal(ctx, image),
          segmentLocal(ctx, image, { blockSize: 5, step: 2 }),
          findOrigins(ctx, image),
        ]),
      [zeros, zeros, { points: [], mask: zeros }],
    );
  });

  test('findOrigins', async () => {
    let found = 0;
    await forAll(
      () => ({ seed: fc.nat() }),
      ({ seed }) => {
        const image = cellImage({ width: 65, height: 50 }, seed, { count: 4, radius: 4 });
        const blurred = gaussian(image, 1, 'nearest');
        const { std } = moments(blurred.data);
        const points = findPeaks(distanceTransform(mapValues(blurred, (value) => value > 3 * std)), {
          minDistance: 5,
          radius: 1.5,
          threshold: std,
        });
        found += points.length;
        const mask = grid(image, (x, y) => points.some((point) => point[0] === x && point[1] === y)).data;
        return expectOnBoth(contexts, (ctx) => findOrigins(ctx, image), { points: points.flat(), mask });
      },
      { share: 0.2 },
    );
    expect(found).toBeGreaterThan(0);
  });
});

describe('extractCells', () => {
  function naiveCells(image, labels, { size, normalize, pad }) {
    const planes = planesOf(labels);
    const { label, centroidX, centroidY } = measure(planes[0]);
    const result = { label: [], skipped: [], cells: [], planes: planes.length + image.channels };
    label.forEach((id, row) => {
      const [left, top] = [centroidX[row], centroidY[row]].map((centre) => roundHalfToEven(centre) - size / 2);
      if (!pad && !(left > 0 && top > 0 && left + size < image.width && top + size < image.height))
        return result.skipped.push(id);
      const cut = (plane) => grid({ width: size, height: size }, (x, y) => at(plane, left + x, top + y) ?? 0);
      const soft = planes.map((plane) =>
        gaussian(fillHoles(mapValues(cut(plane), (value) => value === id)), 1, 'nearest'),
      );
      const channels = planesOf(image)
        .map((plane) => mapValues(cut(plane), (value, i) => value * soft.at(-1).data[i]))
        .map((plane) =>
          normalize
            ? normalizePercentile(plane, { lower: normalize[0], upper: normalize[1] })
            : mapValues(plane, (value) => value / fullScale(image)),
        );
      result.label.push(id);
      result.cells.push(...[...soft, ...channels].flatMap(({ data }) => data));
    });
    return result;
  }

  test('of one or two masks, skipped or padded at the border', () =>
    forAll(
      (turn) => ({
        scene: labelledImages(turn, { kinds: ['full', 'ties', 'gaps'] }, { channels: integer(1, 2) }),
        size: oneOf(2, 6, 10, 34),
        normalize: oneOf(false, [0, 1], [0.001, 0.999]),
        pad: fc.boolean(),
      }),
      ({ scene: { image, labels }, ...options }) =>
        expectOnBoth(contexts, (ctx) => extractCells(ctx, image, labels, options), naiveCells(image, labels, options), {
          absolute: 2e-5,
          relative: 1e-5,
        }),
    ));

  const labels = typed(
    Uint32Array,
    grid({ width: 40, height: 40 }, (x, y) =>
      x % 5 < 3 && y % 5 < 3 ? 1 + Math.floor(x / 5) + 8 * Math.floor(y / 5) : 0,
    ),
  );
  const image = { ...cellImage(labels, 1), channels: 1 };

  test('masks may be a list, and ids choose cells', () => {
    const stack = { ...labels, channels: 2, data: Uint32Array.of(...labels.data, ...labels.data) };
    const all = naiveCells(image, stack, { size: 6, normalize: [0.001, 0.999] });
    const cellOf = (id) => all.cells.slice(108 * all.label.indexOf(id), 108 * (all.label.indexOf(id) + 1));
    return expectOnBoth(
      contexts,
      (ctx) => extractCells(ctx, image, [labels, labels], { size: 6, ids: [30, 1, 12] }),
      { label: [12, 30], skipped: [1], cells: [12, 30].flatMap(cellOf) },
      { absolute: 2e-5 },
    );
  });

  test('a sample depends on its seed alone', async () => {
    const sample = (seed) => (ctx) => extractCells(ctx, image, labels, { size: 6, sample: 5, seed });
    const { label: ids } = await compute(contexts.cpu, sample(1));
    expect(new Set(ids).size).toBe(5);
    expect(ids).toEqual(ids.toSorted());
    expect(ids).not.toEqual((await compute(contexts.cpu, sample(2))).label);
    await expectOnBoth(contexts, sample(1), { label: ids });
  });
});
