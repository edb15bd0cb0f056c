import {
  adjustBatch,
  enhanceContrast,
  minMax,
  moments,
  normalizePercentile,
  otsu,
  quantiles,
  selectChannels,
  separateStains,
  standardize,
  subtractBlockMedian,
  threshold,
  toGray,
  upload,
} from 'cytotile';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compute, expectOnBoth } from '../support/compare.js';
import { BACKENDS, useContexts } from '../support/contexts.js';
import { eachChannel, grid, mapValues, planesOf, range, sum, typed } from '../support/grid.js';
import { forAll } from '../support/property.js';
import { ANY_VALUES, fullScale, images, integer, oneOf, real } from '../support/random-images.js';
import * as naive from './naive/statistics.js';

const contexts = useContexts();
const F32 = { absolute: 1e-5, relative: 1e-5 };
const row = (Type, values) => ({ data: Type.from(values), width: values.length, height: 1 });

test('upload and selectChannels keep every value and the element type', () =>
  forAll(
    (turn) => ({
      image: images(turn, { kinds: ANY_VALUES, channels: oneOf(3) }),
      picks: fc.array(integer(0, 2), { minLength: 1, maxLength: 4 }),
    }),
    ({ image, picks }) =>
      expectOnBoth(
        contexts,
        async (ctx) => {
          const resident = await upload(ctx, image);
          expect((await resident.read()).data).toEqual(image.data);
          return selectChannels(ctx, resident, picks);
        },
        picks.flatMap((channel) => planesOf(image)[channel].data),
      ),
  ));

describe('statistics', () => {
  test('quantiles are exact', () =>
    forAll(
      (turn) => ({
        image: images(turn, { kinds: ANY_VALUES }),
        q: fc.array(fc.oneof(oneOf(0, 0.5, 1), real(0, 1)), { maxLength: 9 }),
      }),
      ({ image, q }) =>
        expectOnBoth(
          contexts,
          (ctx) => quantiles(ctx, image, q),
          planesOf(image).map(({ data }) => q.map((each) => naive.quantile(data, each))),
          { relative: 1e-11 },
        ),
    ));

  test('quantiles order infinities, denormals and both zeros, and leave NaN out', () => {
    const sorted = Float32Array.of(-Infinity, -3e38, -1e-45, -0, 0, 1e-45, 3e-39, 3e38, Infinity);
    const image = row(Float32Array, [NaN, ...sorted.toReversed(), NaN]);
    return expectOnBoth(
      contexts,
      (ctx) =>
        quantiles(
          ctx,
          image,
          range(9).map((k) => k / 8),
        ),
      [sorted],
    );
  });

  test('moments', () =>
    forAll(
      (turn) => ({ image: images(turn) }),
      ({ image }) =>
        expectOnBoth(
          contexts,
          (ctx) => moments(ctx, image),
          planesOf(image).map(({ data }) => naive.moments(data)),
          { relative: 1e-6, absolute: 1e-5 },
        ),
    ));

  test.each([
    ['an infinity', [1, 2, Infinity]],
    ['a negative infinity', [1, -Infinity, NaN]],
    ['both infinities', [-Infinity, 2, Infinity]],
    ['denormals', [1e-45, 3e-45, 3e-39, -0]],
    ['the largest floats', [3e38, 3e38, -1e38]],
    ['NaN alone', [NaN, NaN]],
  ])('moments of %s', (_, values) => {
    const image = row(Float32Array, values);
    return expectOnBoth(contexts, (ctx) => moments(ctx, image), [naive.moments(image.data)], { relative: 1e-6 });
  });

  test('otsu, and threshold without a level', () =>
    forAll(
      (turn) => ({ image: images(turn, { channels: integer(1, 2) }) }),
      async ({ image }) => {
        const levels = planesOf(image).map(({ data }) => naive.otsu(data));
        const mask = eachChannel(image, (plane, c) => mapValues(plane, (value) => value > levels[c]));
        await expectOnBoth(contexts, (ctx) => otsu(ctx, image), levels, { relative: 1e-13, absolute: 1e-10 });
        await expectOnBoth(contexts, (ctx) => threshold(ctx, image), mask);
      },
    ));

  test('otsu takes the first of two equal splits', () =>
    expectOnBoth(contexts, (ctx) => otsu(ctx, row(Uint16Array, [0, 0, 255, 256, 512, 512])), [
      naive.otsu([0, 0, 255, 256, 512, 512]),
    ]));

  test('threshold compares exactly', () =>
    forAll(
      (turn) => ({
        image: images(turn, { kinds: ANY_VALUES }),
        nudge: oneOf(0, 0, 1e-50, -1e-50, 1e-7, -1e-7, 0.5, -1e12, 1e39),
      }),
      ({ image, nudge }) => {
        const levels = planesOf(image).map(({ data }) => (data.find(Number.isFinite) ?? 0) + nudge);
        const expected = eachChannel(image, (plane, c) => mapValues(plane, (value) => value > levels[c]));
        return expectOnBoth(contexts, (ctx) => threshold(ctx, image, { threshold: levels }), expected);
      },
    ));
});

describe('rescaling', () => {
  test('normalizePercentile', () =>
    forAll(
      (turn) => ({
        image: images(turn),
        lower: oneOf(0, 0.001, 0.3),
        upper: oneOf(0.3, 0.999, 1),
        clip: fc.boolean(),
        epsilon: oneOf(0, 1e-3),
      }),
      ({ image, ...options }) =>
        expectOnBoth(
          contexts,
          (ctx) => normalizePercentile(ctx, image, options),
          eachChannel(image, (plane) => naive.normalizePercentile(plane, options)),
          { ...F32, relative: 1e-4 },
        ),
    ));

  test('normalizePercentile takes quantiles or limits for each channel, and reports the limits', async () => {
    const image = { data: Int16Array.of(0, 10, 20, -8, 0, 8), width: 3, height: 1, channels: 2 };
    const run = (options) => async (ctx) => {
      const result = await normalizePercentile(ctx, image, options);
      return { result, limits: result.limits };
    };
    const expected = {
      result: [0, 1, 1, 0, 0, 1],
      limits: [
        [0, 10],
        [0, 8],
      ],
    };
    await expectOnBoth(contexts, run({ lower: [0, 0.5], upper: [0.5, 1] }), expected, F32);
    await expectOnBoth(contexts, run({ limits: expected.limits }), expected, F32);
    await expectOnBoth(contexts, run({ limits: [0, 4], clip: false }), { result: [0, 2.5, 5, -2, 0, 2] }, F32);
  });

  test('infinite pixels are clipped or stay infinite, and NaN stays', async () => {
    const image = row(Float32Array, [-Infinity, 1, NaN, 2, 3, Infinity]);
    const run = (clip) => (ctx) => normalizePercentile(ctx, image, { lower: 0.25, upper: 0.75, clip });
    await expectOnBoth(contexts, run(true), [0, 0, NaN, 0.5, 1, 1], F32);
    await expectOnBoth(contexts, run(false), [-Infinity, 0, NaN, 0.5, 1, Infinity], F32);
  });

  test.each([1e-30, 1e30, 1.5e38, 2 ** -140])('minMax spans values of the order of %d', (unit) =>
    expectOnBoth(
      contexts,
      (ctx) => minMax(ctx, row(Float32Array, [-2 * unit, 0, unit, 2 * unit])),
      [0, 0.5, 0.75, 1],
      F32,
    ),
  );

  test('standardize, minMax and enhanceContrast', () =>
    forAll(
      (turn) => ({ image: images(turn), epsilon: oneOf(1e-7, 0.5), spread: oneOf(0.5, 1, 3) }),
      async ({ image, epsilon, spread }) => {
        const run = async (ctx) => {
          const enhanced = await enhanceContrast(ctx, image, { spread });
          return {
            standardized: await standardize(ctx, image, { epsilon }),
            spanned: await minMax(ctx, image),
            enhanced,
            limits: enhanced.limits,
          };
        };
        const expected = {
          standardized: eachChannel(image, (plane) => naive.standardize(plane, epsilon)),
          spanned: eachChannel(image, naive.minMax),
          enhanced: eachChannel(image, (plane) => naive.enhanceContrast(plane, spread)),
          limits: planesOf(image).map((plane) => naive.enhanceContrast(plane, spread).limits),
        };
        await expectOnBoth(contexts, run, expected, F32);
      },
    ));

  test('standardize takes given moments', () =>
    expectOnBoth(
      contexts,
      (ctx) => standardize(ctx, row(Uint8Array, [0, 4, 10]), { moments: [{ mean: 4, std: 2 }] }),
      [-2, 0, 3],
      F32,
    ));

  test('adjustBatch treats each image by itself', () =>
    forAll(
      (turn) => ({ batch: fc.array(images(turn), { maxLength: 3 }), method: oneOf('normalize', 'standardize') }),
      ({ batch, method }) => {
        const define = (plane) =>
          method === 'standardize'
            ? naive.standardize(plane, 1e-7)
            : naive.normalizePercentile(plane, { lower: 0, upper: 1, clip: false, epsilon: 1e-7 });
        return expectOnBoth(
          contexts,
          (ctx) => adjustBatch(ctx, batch, { method }),
          batch.map((image) => eachChannel(image, define)),
          F32,
        );
      },
      { share: 1 / 6 },
    ));

  test('subtractBlockMedian', () =>
    forAll(
      (turn) => ({
        image: images(turn, { channels: integer(1, 2) }),
        size: oneOf(1, 2, 5, 16, 33, 1000),
        scale: fc.boolean(),
      }),
      ({ image, ...options }) =>
        expectOnBoth(
          contexts,
          (ctx) => subtractBlockMedian(ctx, image, options),
          eachChannel(image, (plane) => naive.subtractBlockMedian(plane, options)),
          F32,
        ),
    ));
});

describe('colour', () => {
  test('toGray', () =>
    forAll(
      (turn) => ({ image: images(turn, { channels: oneOf(3) }) }),
      ({ image }) => {
        const [red, green, blue] = planesOf(image).map(({ data }) => data);
        const gray = red.map((_, i) => (0.2125 * red[i] + 0.7154 * green[i] + 0.0721 * blue[i]) / fullScale(image));
        const absolute = image.data instanceof Float32Array ? 2e-4 : 1e-6;
        return expectOnBoth(contexts, (ctx) => toGray(ctx, image), gray, { absolute });
      },
    ));

  const CUSTOM = [
    [2, 1, 0.5],
    [0.1, 3, 1],
    [0.3, 0.2, 0.9],
  ];
  test.each([
    [
      'H&E',
      [
        [0.644211, 0.716556, 0.266844],
        [0.092789, 0.954111, 0.283111],
      ],
      Uint8Array,
      255,
      0.03,
    ],
    [
      'H-DAB',
      [
        [0.65, 0.704, 0.286],
        [0.268, 0.57, 0.776],
      ],
      Uint16Array,
      65535,
      3e-4,
    ],
    [CUSTOM, CUSTOM, Float32Array, 0.8, 1e-4],
  ])('separateStains recovers known amounts of %j', (stains, vectors, Type, white, absolute) => {
    const size = { width: 7, height: 5 };
    const amounts = [
      grid(size, (x) => x / 10),
      grid(size, (x, y) => y / 8),
      grid(size, (x, y) => (vectors[2] ? ((x + y) % 3) / 5 : 0)),
    ];
    const density = (color, i) =>
      sum(vectors.map((vector, stain) => (amounts[stain].data[i] * vector[color]) / Math.hypot(...vector)));
    const store = Type === Float32Array ? Math.fround : Math.round;
    const data = range(3).flatMap((color) => grid(size, (x, y, i) => store(white * 10 ** -density(color, i))).data);
    const image = typed(Type, { ...size, channels: 3, data });
    const options = Type === Float32Array ? { stains, white } : { stains };
    return expectOnBoth(
      contexts,
      (ctx) => separateStains(ctx, image, options),
      amounts.flatMap(({ data }) => data),
      { absolute },
    );
  });

  test.each(BACKENDS)('black has a finite amount of stain on the %s', async (backend) => {
    const black = { data: new Uint8Array(3), width: 1, height: 1, channels: 3 };
    const amounts = await compute(contexts[backend], (ctx) => separateStains(ctx, black));
    expect(amounts.every(Number.isFinite)).toBe(true);
    expect(amounts[0]).toBeGreaterThan(1);
  });
});
