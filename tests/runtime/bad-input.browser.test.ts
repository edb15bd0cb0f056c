import * as c from 'cytotile';
import { describe, expect, test } from 'vitest';
import { box, feature } from '../ops/naive/polygons.js';
import { BACKENDS, useContexts } from '../support/contexts.js';
import { createInputs, IMAGE_CALLS, mapInputs, SIZE, SIZE_CALLS } from './catalogue.js';

const contexts = useContexts();
const inputs = createInputs();
const { image, rgb, labels } = inputs;
const squares = (...values) => values.map((value) => feature([box(0, 0, 3)], { value }));
const line = { ...SIZE, start: [0, 0], end: [5, 5] };

/** The call rejects with this code and these words, and a new GPU context would not have taken any memory for it. */
async function expectRefusal(call, code, words = '', name = '') {
  const fresh = await c.createContext({ device: contexts.gpu.device });
  for (const ctx of [contexts.cpu, fresh]) {
    const error = await call(ctx).then(
      () => `${name} did not reject`,
      (reason) => reason,
    );
    expect(error, name).toBeInstanceOf(c.CytotileError);
    expect(error, name).toMatchObject({ code, message: expect.stringContaining(words) });
  }
  expect(fresh.stats, name).toMatchObject({ buffersCreated: 0, dispatches: 0, hostBytesInUse: 0 });
  fresh.dispose();
}

/** An operation, its arguments, good options, and for each option the values that it refuses. */
const BAD_OPTIONS = [
  ['rasterize', [squares(1)], SIZE, { width: [-1, 2.5, NaN], downsample: [0, Infinity], origin: [[0], [NaN, 0]] }],
  [
    'vectorize',
    [labels],
    {},
    { minArea: [-1], origin: [[1]], smooth: [{ method: 'spline' }, { method: 'median', radius: -1 }] },
  ],
  [
    'normalizePercentile',
    [image],
    {},
    { lower: [-0.1, [0, 0]], upper: [99.9, 0, NaN], epsilon: [-1], limits: [[2, 1], [1], []] },
  ],
  ['standardize', [image], {}, { epsilon: [NaN], moments: [[]] }],
  ['enhanceContrast', [image], {}, { spread: [0, -1] }],
  ['adjustBatch', [[image]], { method: 'normalize' }, { method: ['equalize'], lower: [2] }],
  ['subtractBlockMedian', [image], {}, { size: [0, 1.5, undefined] }],
  [
    'separateStains',
    [rgb],
    {},
    {
      stains: [
        'PAS',
        [[1, 0, 0]],
        [
          [1, 0, 0],
          [2, 0, 0],
        ],
      ],
      white: [0],
    },
  ],
  ['threshold', [image], {}, { threshold: [NaN, [1, 2], '3'] }],
  ['connectedComponents', [labels], {}, { connectivity: [6] }],
  ['dilate', [labels], {}, { radius: [-1, NaN, undefined, '2'] }],
  ['erode', [labels], {}, { radius: [-0.5] }],
  ['expandLabels', [labels], {}, { distance: [-1, NaN] }],
  ['voronoiTransform', [[]], SIZE, { dilation: [-1, 0.5], height: [undefined] }],
  ['findPeaks', [image], {}, { minDistance: [-1, 1.5], radius: [-1, 1e9], threshold: [NaN] }],
  ['gaussian', [image], { sigma: 1 }, { sigma: [-1, 1e9, undefined], border: ['wrap'] }],
  ['medianFilter', [image], {}, { size: [4, 0, -3, 100_001] }],
  [
    'warpAffine',
    [image],
    { matrix: [1, 0, 0, 1, 0, 0] },
    { matrix: [[1, 2, 2, 4, 0, 0], [1, 0, 0, 1], undefined], width: [-1] },
  ],
  [
    'augment',
    [image, []],
    {},
    {
      seed: [0.5],
      scaleRange: [
        [0, 1],
        [2, 1],
      ],
      flipProbability: [2],
      maxIntensityFactor: [0.5],
    },
  ],
  ['shiftLabels', [labels], {}, { shift: [0.5, undefined] }],
  ['removeLabels', [labels], {}, { remove: [[-1], [2 ** 32], 3, undefined] }],
  ['shuffleLabels', [labels], {}, { seed: [NaN] }],
  ['filterBySize', [labels], { min: 5 }, { min: [-1], max: [4] }],
  ['filterByContact', [labels], {}, { threshold: [1.5] }],
  ['labelObjects', [labels], {}, { dilate: [NaN], mergeOverlap: [-1] }],
  [
    'segmentGlobal',
    [image],
    {},
    { speckleRadius: [0.5], dilation: [-1], minDistance: [-1], peakRadius: [NaN], threshold: [NaN] },
  ],
  ['segmentLocal', [image], {}, { blockSize: [50], step: [0], offset: [NaN], speckleRadius: [0] }],
  [
    'extractCells',
    [image, labels],
    {},
    {
      size: [7, 0],
      normalize: [
        [1, 99],
        [0.9, 0.1],
      ],
      sample: [-1],
      ids: [[NaN], 5],
    },
  ],
  ['offsetIntensities', [image], {}, { sigma: [0, 1e9], scale: [-1] }],
  [
    'analyzeRegions',
    [image],
    {},
    {
      scale: [0],
      minAtomRadius: [-1],
      backgroundMargin: [NaN],
      maxEnergy: [-1],
      minImprovement: [2],
      maxIrregularity: [-1],
      seedConnectivity: [6],
    },
  ],
  ['contourMask', [labels], {}, { radius: [-1], position: ['middle'] }],
  ['regionBorders', [labels], {}, { radius: [-1], background: [-1] }],
  [
    'renderRegions',
    [image, labels],
    {},
    { radius: [-1], background: [0.5], color: [[255, 0, 0], 'red'], backgroundColor: [[1]] },
  ],
  ['renderAtoms', [image, labels], {}, { radius: [NaN] }],
  ['renderContours', [image, labels], {}, { width: [-1], position: ['middle'], color: [[0, 0]] }],
  ['renderLabels', [labels], {}, { opacity: [2], outline: [-1], color: ['red'], seed: [0.5] }],
  ['colorizeLabels', [labels], {}, { colormap: ['jet'], limits: [[2, 1]] }],
  ['highlightLabels', [image, labels], { highlight: [] }, { highlight: [undefined], otherColor: [[2, 0, 0]] }],
  ['renderImage', [image], {}, { colormap: ['jet'], limits: [[0, NaN]] }],
  ['blendChannels', [rgb], {}, { channels: [[{ channel: 3 }], [{ color: [9, 9, 9] }], 'all', [null], [0, 1]] }],
  ['drawLine', [], line, { thickness: [0], start: [[1]], end: [[NaN, 0]] }],
  ['renderAdjacencies', [image, [], []], {}, { edgeThickness: [0], pointRadius: [-1], edgeColor: [[]] }],
];

describe('an option out of range is named, before any GPU memory is taken', () => {
  const cases = BAD_OPTIONS.flatMap(([name, args, good, bad]) =>
    Object.entries(bad).map(([option, values]) => [name, option, values, args, good]),
  );
  test.each(cases)('%s: %s', async (name, option, values, args, good) => {
    for (const value of values) {
      await expectRefusal(
        (ctx) => c[name](ctx, ...args, { ...good, [option]: value }),
        'invalid-argument',
        option,
        JSON.stringify(value),
      );
    }
  });
});

const small = createInputs({ width: 5, height: 4 });
const withValue = (Type, value) => ({ ...SIZE, data: Type.from(labels.data).fill(value, 40, 41) });

test.each([
  ['a percentage as a quantile', (ctx) => c.quantiles(ctx, image, [50]), 'invalid-argument', 'q has 50'],
  ['a channel that is not there', (ctx) => c.selectChannels(ctx, rgb, [3]), 'invalid-argument', 'channels[0]'],
  ['a label of 0', (ctx) => c.rasterize(ctx, squares(1, 0), { property: 'value' }), 'invalid-argument', 'feature 1'],
  [
    'an unknown class',
    (ctx) => c.rasterize(ctx, squares('a', 'toString'), { property: 'value', classes: { a: 1 } }),
    'invalid-argument',
    'feature 1',
  ],
  [
    'a vertex that is not finite',
    (ctx) => c.rasterize(ctx, [...squares(1), feature([box(NaN, 0, 1)])], SIZE),
    'invalid-geometry',
    'Feature 1',
  ],
  [
    'a vertex too far away',
    (ctx) => c.rasterize(ctx, feature([box(0, 0, c.LIMITS.coordinate + 1)]), SIZE),
    'limit-exceeded',
    'Feature 0',
  ],
  [
    'a point outside the image',
    (ctx) =>
      c.voronoiTransformBatch(
        ctx,
        [
          [1, 1],
          [36.6, 0],
        ],
        SIZE,
      ),
    'invalid-geometry',
    'batch[1][0]',
  ],
  ['a bare distance', (ctx) => c.expandLabels(ctx, labels, 5), 'invalid-argument', 'options is 5'],
  ['null for options', (ctx) => c.renderImage(ctx, image, null), 'invalid-argument', 'options is null'],
  [
    'a number of workers',
    (ctx) => c.analyzeRegions(ctx, image, { workers: 2 }),
    'invalid-argument',
    'createWorkerPool',
  ],
  ['a table of a promise', () => c.toTable(Promise.resolve()), 'invalid-argument', 'not awaited'],
  ['half a point', (ctx) => c.voronoiTransform(ctx, [1, 2, 3], SIZE), 'invalid-argument', 'points'],
  ['a negative label', (ctx) => c.measure(ctx, withValue(Int32Array, -1)), 'invalid-image', '(3, 1)'],
  ['a fractional label', (ctx) => c.expandLabels(ctx, withValue(Float32Array, 1.5)), 'invalid-image', '1.5'],
  [
    'a negative label to outline',
    (ctx) => c.renderContours(ctx, image, withValue(Int32Array, -1)),
    'invalid-image',
    '(3, 1)',
  ],
  ['several channels for one', (ctx) => c.segmentGlobal(ctx, rgb), 'invalid-image', '3 channels'],
  ['grey for RGB', (ctx) => c.separateStains(ctx, image), 'invalid-image', 'channel'],
  ['three masks', (ctx) => c.extractCells(ctx, image, [labels, labels, labels]), 'invalid-argument', 'masks'],
  ['labels of another size to measure', (ctx) => c.measure(ctx, small.labels, image), 'size-mismatch', '5 × 4'],
  ['markers of another size', (ctx) => c.watershed(ctx, image, small.labels), 'size-mismatch', 'markers'],
  ['masks of another size', (ctx) => c.extractCells(ctx, image, small.labels), 'size-mismatch', 'masks'],
  [
    'a backdrop of another size',
    (ctx) => c.renderLabels(ctx, labels, { image: small.image }),
    'size-mismatch',
    '5 × 4',
  ],
  ['an image in place of a picture', (ctx) => c.toImageBitmap(ctx, image), 'invalid-argument', 'picture'],
  ['a context that was not awaited', (ctx) => c.otsu(Promise.resolve(ctx), image), 'invalid-argument', 'createContext'],
])('%s is refused', (_, call, code, words) => expectRefusal(call, code, words));

describe('every operation refuses', () => {
  async function expectAllRefuse(change, code) {
    for (const [name, call] of Object.entries(IMAGE_CALLS)) {
      await expectRefusal(
        async (ctx) => call(ctx, await mapInputs(inputs, (input) => change(input, ctx))),
        code,
        '',
        name,
      );
    }
  }

  test.each([
    ['too few values', (input) => ({ ...input, data: input.data.subarray(1) }), 'invalid-image'],
    ['64-bit floats', (input) => ({ ...input, data: Float64Array.from(input.data) }), 'invalid-image'],
    ['a plain array', (input) => ({ ...input, data: [...input.data] }), 'invalid-image'],
    ['null', () => null, 'invalid-image'],
    ['a fractional width', (input) => ({ ...input, width: 18.5, height: 60 }), 'invalid-argument'],
    ['a side past the limit', (input) => ({ ...input, width: c.LIMITS.side + 1, height: 1 }), 'limit-exceeded'],
    ['more pixels than the limit', (input) => ({ ...input, width: 8193, height: 8192 }), 'limit-exceeded'],
    [
      'more samples than the limit',
      (input) => ({ ...input, width: 8192, height: 8192, channels: 17 }),
      'limit-exceeded',
    ],
  ])('an image with %s', (_, change, code) => expectAllRefuse(change, code));

  test('an image of another context', async () => {
    using other = await c.createContext({ backend: 'cpu' });
    await expectAllRefuse((input) => c.upload(other, input), 'wrong-context');
  });

  test.each(BACKENDS)('a disposed image on the %s', async (backend) => {
    const disposed = await mapInputs(inputs, (input) => c.upload(contexts[backend], input));
    for (const input of Object.values(disposed)) input.dispose();
    for (const [name, call] of Object.entries(IMAGE_CALLS)) {
      await expect(call(contexts[backend], disposed), name).rejects.toMatchObject({ code: 'disposed' });
    }
  });

  test('to make an image past the limits', async () => {
    for (const [name, call] of Object.entries(SIZE_CALLS)) {
      await expectRefusal((ctx) => call(ctx, { width: 8193, height: 8192 }), 'limit-exceeded', '8193', name);
    }
  });
});
