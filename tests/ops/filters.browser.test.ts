import { augment, findPeaks, gaussian, medianFilter, warpAffine, watershed } from 'cytotile';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compute, expectClose, expectOnBoth } from '../support/compare.js';
import { BACKENDS, useContexts } from '../support/contexts.js';
import { eachChannel, grid, mapValues, range, sum, typed, where } from '../support/grid.js';
import { forAll } from '../support/property.js';
import {
  ANY_VALUES,
  FINITE,
  images,
  integer,
  labelledImages,
  masks,
  oneOf,
  real,
  sizes,
} from '../support/random-images.js';
import * as naive from './naive/filters.js';

const contexts = useContexts();
const ONE = oneOf(1);

/** The rounding of f32 sums, which goes with the largest value. */
const roundingOf = ({ data }) => ({
  absolute: 4e-6 * data.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0),
});

describe('gaussian', () => {
  test('with either border, also when the kernel is wider than the image', () =>
    forAll(
      (turn) => ({
        image: images(turn),
        sigma: fc.oneof(oneOf(0, 0.1, 0.125, 1, 12), real(0.3, 3)),
        border: oneOf('reflect', 'nearest'),
      }),
      ({ image, sigma, border }) =>
        expectOnBoth(
          contexts,
          (ctx) => gaussian(ctx, image, { sigma, border }),
          eachChannel(image, (plane) => naive.gaussian(plane, sigma, border)),
          roundingOf(image),
        ),
    ));

  test('NaN and infinities spread as far as the kernel and no further', () => {
    const image = typed(
      Float32Array,
      grid({ width: 40, height: 13 }, (x, y) => (y === 6 ? ({ 5: NaN, 20: Infinity, 33: -Infinity }[x] ?? 1) : 1)),
    );
    return expectOnBoth(contexts, (ctx) => gaussian(ctx, image, { sigma: 1 }), naive.gaussian(image, 1).data, {
      absolute: 1e-6,
    });
  });
});

describe('medianFilter', () => {
  const check = ({ image, size }) =>
    expectOnBoth(
      contexts,
      async (ctx) => {
        const { data } = await (await medianFilter(ctx, image, { size })).read();
        expect(data).toBeInstanceOf(image.data.constructor);
        return data;
      },
      image.data.constructor.from(eachChannel(image, (plane) => naive.medianFilter(plane, size))),
    );

  test('is exact and keeps the element type', () =>
    forAll(
      (turn) => ({ image: images(turn, { kinds: ANY_VALUES, channels: integer(1, 2) }), size: oneOf(1, 3, 5, 9) }),
      check,
    ));

  test('with a window larger than the image', () =>
    forAll(
      ({ dtype }) => ({
        image: images({ dtype, size: sizes(integer(2, 11)) }, { kinds: ['full'], channels: ONE }),
        size: oneOf(25, 51),
      }),
      check,
      { share: 1 / 6 },
    ));

  test.each(['gaps', 'extremes'])('of floats with %s', (kind) =>
    forAll(
      ({ size }) => ({
        image: images({ dtype: 'float32', size }, { kinds: [kind], channels: ONE }),
        size: oneOf(3, 5),
      }),
      check,
      { share: 0.1 },
    ),
  );
});

test('findPeaks', () =>
  forAll(
    (turn) => ({
      image: images(turn, { kinds: ANY_VALUES, channels: ONE }),
      minDistance: oneOf(0, 0, 1, 2, 4),
      radius: oneOf(0, 1, 1.5, 2.3, 7, 34),
      threshold: oneOf(undefined, undefined, 0, 1.5, -1e30),
    }),
    ({ image, ...options }) =>
      expectOnBoth(contexts, (ctx) => findPeaks(ctx, image, options), naive.findPeaks(image, options).flat()),
  ));

test('findPeaks lists a plateau of many thousand candidates', () => {
  const image = typed(
    Uint8Array,
    grid({ width: 300, height: 250 }, (x, y, i) => i > 0),
  );
  return expectOnBoth(contexts, (ctx) => findPeaks(ctx, image, { minDistance: 0 }), where(image).flat());
});

test('watershed', () =>
  forAll(
    (turn) => ({
      scene: turn.size.chain((size) =>
        fc.tuple(
          labelledImages({ ...turn, size: oneOf(size) }, { kinds: ANY_VALUES, channels: ONE }),
          masks({ ...turn, size: oneOf(size) }, { channels: ONE }),
        ),
      ),
      masked: fc.boolean(),
    }),
    ({ scene: [{ image, labels }, mask], masked }) => {
      const markers = typed(
        Uint32Array,
        mapValues(labels, (label, i) => (i % 17 === 0 ? label : 0)),
      );
      const open = mapValues(image, (value, i) => !Number.isNaN(value) && (!masked || mask.data[i] !== 0));
      return expectOnBoth(
        contexts,
        (ctx) => watershed(ctx, image, markers, masked ? { mask } : {}),
        naive.watershed(image, markers, open).data,
      );
    },
  ));

describe('warpAffine', () => {
  const matrices = fc
    .tuple(real(0, 7), real(0.4, 2.5), oneOf(-1, 0.7, 1), real(-0.5, 0.5), real(-5, 15), real(-5, 15))
    .map(([angle, scale, aspect, shear, tx, ty]) => {
      const [cos, sin] = [scale * Math.cos(angle), scale * Math.sin(angle)];
      return [cos, sin, shear * cos - aspect * sin, shear * sin + aspect * cos, tx, ty];
    });

  test('samples bilinearly, with 0 outside', () =>
    forAll(
      (turn) => ({
        image: images(turn, { kinds: FINITE }),
        matrix: matrices,
        width: integer(0, 40),
        height: integer(1, 30),
      }),
      ({ image, ...options }) =>
        expectOnBoth(
          contexts,
          (ctx) => warpAffine(ctx, image, options),
          eachChannel(image, (plane) => naive.warpAffine(plane, options)),
          roundingOf(image),
        ),
    ));

  test('a half turn moves NaN and infinities without spreading them', () => {
    const image = { data: Float32Array.of(1, NaN, 3, Infinity, 5, 6), width: 3, height: 2 };
    const matrix = [-1, Math.sin(Math.PI), -Math.sin(Math.PI), -1, 2, 1];
    return expectOnBoth(contexts, (ctx) => warpAffine(ctx, image, { matrix }), image.data.toReversed());
  });
});

describe('augment', () => {
  test('a point stays on its spot', () =>
    forAll(
      () => ({ seed: fc.nat(), x: real(16, 24), y: real(14, 20), width: integer(50, 57), height: integer(50, 57) }),
      async ({ x, y, ...options }) => {
        const spot = typed(
          Float32Array,
          grid({ width: 41, height: 36 }, (atX, atY) => Math.exp(-((atX - x) ** 2 + (atY - y) ** 2) / 8)),
        );
        for (const backend of BACKENDS) {
          const { image, points } = await compute(contexts[backend], (ctx) =>
            augment(ctx, spot, [[x, y]], { ...options, intensityProbability: 0 }),
          );
          const centroid = [0, 1].map(
            (axis) => sum(grid(options, (...at) => at[axis] * image[at[2]]).data) / sum(image),
          );
          expectClose(points, centroid, { absolute: 0.05 }, backend);
        }
      },
    ));

  test('both back ends draw the same, and apply the matrix and intensities that they report', () =>
    forAll(
      (turn) => ({
        image: images(turn, { kinds: FINITE }),
        seed: fc.nat(),
        width: integer(1, 30),
        height: integer(1, 30),
        points: fc.array(fc.tuple(real(-5, 40), real(-5, 40))),
      }),
      async ({ image, points, seed, ...size }) => {
        const run = (ctx) => augment(ctx, image, points, { ...size, seed, dropOutside: true });
        const { matrix, intensity } = await compute(contexts.cpu, run);
        const [a, b, c, d, tx, ty] = matrix;
        const moved = points.map(([x, y]) => [a * x + c * y + tx, b * x + d * y + ty]);
        const kept = range(moved.length).filter((i) =>
          [size.width, size.height].every((side, axis) => moved[i][axis] > -0.5 && moved[i][axis] < side - 0.5),
        );
        const pixels = eachChannel(image, (plane, k) =>
          mapValues(
            naive.warpAffine(plane, { ...size, matrix }),
            (value) => intensity[k].shift + intensity[k].factor * value,
          ),
        );
        await expectOnBoth(contexts, run, { matrix, intensity, kept, points: kept.flatMap((i) => moved[i]) });
        await expectOnBoth(contexts, run, { image: pixels }, { absolute: 1e-6 + 5 * roundingOf(image).absolute });
      },
      { share: 0.5 },
    ));

  test('draws from the stated ranges, each change half the time', async () => {
    const image = { data: new Uint8Array(12), width: 4, height: 3 };
    const draws = [];
    for (const seed of range(400))
      draws.push(await compute(contexts.cpu, (ctx) => augment(ctx, image, [[1.5, 1]], { seed, width: 9, height: 7 })));
    const share = (passes) => draws.filter(passes).length / draws.length;
    const extent = (value) => [Math.min(...draws.map(value)), Math.max(...draws.map(value))];
    expectClose(
      share(({ matrix }) => Number.isInteger(matrix[0])),
      0.5,
      { absolute: 0.08 },
    );
    expectClose(
      share(({ matrix: [a, b, c, d] }) => a * d < b * c),
      0.5,
      { absolute: 0.08 },
    );
    expectClose(
      share(({ intensity }) => intensity[0].factor === 1),
      0.5,
      { absolute: 0.08 },
    );
    expectClose(
      extent(({ matrix }) => Math.hypot(matrix[0], matrix[1])),
      [0.76, 1.24],
      { absolute: 0.01 },
    );
    expectClose(
      extent(({ intensity }) => intensity[0].shift),
      [-0.095, 0.095],
      { absolute: 0.005 },
    );
    expectClose(
      extent(({ intensity }) => Math.log(intensity[0].factor) / Math.log(5)),
      [-0.95, 0.95],
      { absolute: 0.05 },
    );
    for (const { points } of draws) expectClose(points, [4, 3], { absolute: 1e-12 }, 'The centre');
  });

  test('switched off, it is a centred crop or pad', () => {
    const image = { data: Uint8Array.of(1, 2, 3, 4), width: 4, height: 1 };
    return expectOnBoth(
      contexts,
      (ctx) => augment(ctx, image, [[1, 0]], { enabled: false, seed: 3, width: 2, height: 3 }),
      { image: [0, 0, 2, 3, 0, 0], points: [0, 1] },
    );
  });
});
