import { analyzeRegions, offsetIntensities } from 'cytotile';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compute, expectOnBoth } from '../support/compare.js';
import { BACKENDS, useContexts } from '../support/contexts.js';
import { grid, mapValues, range, typed } from '../support/grid.js';
import { forAll } from '../support/property.js';
import { cellImage, images, oneOf } from '../support/random-images.js';
import * as naive from './naive/regions.js';

const contexts = useContexts();

/** Positive within `radius` of each centre, and highest there. */
const cones = (size, centres, radius) =>
  typed(
    Float32Array,
    grid(size, (x, y) =>
      Math.max(-1, ...centres.map(([atX, atY], k) => (1 + k / 100) * (1 - Math.hypot(x - atX, y - atY) / radius))),
    ),
  );

test('offsetIntensities', () =>
  forAll(
    (turn) => ({
      image: images(turn, { kinds: ['full', 'ties', 'narrow'], channels: oneOf(1) }),
      sigma: oneOf(1.5, 4, 10),
    }),
    ({ image, sigma }) => {
      const isFlat = new Set(image.data).size <= 1;
      const expected = isFlat ? grid(image, () => 0) : naive.offsetIntensities(image, sigma);
      return expectOnBoth(contexts, (ctx) => offsetIntensities(ctx, image, { sigma }), expected.data, {
        absolute: 1e-5,
      });
    },
    { share: 0.5 },
  ));

test('offsetIntensities of a few bright cells, from their scale', () => {
  const image = cellImage({ width: 60, height: 45 }, 2, { count: 3, radius: 4 });
  return expectOnBoth(
    contexts,
    (ctx) => offsetIntensities(ctx, image, { scale: 8 }),
    naive.offsetIntensities(image, 8).data,
    { absolute: 1e-5 },
  );
});

describe('analyzeRegions', () => {
  test('follows the definition on touching cells', async () => {
    let edges = 0;
    await forAll(
      () => ({
        seed: fc.nat(),
        minAtomRadius: oneOf(3, 5),
        backgroundMargin: oneOf(2, 6),
        maxIrregularity: oneOf(0.4, 0.6),
        seedConnectivity: oneOf(4, 8),
        minImprovement: oneOf(0.1, 0.3),
      }),
      ({ seed, ...options }) => {
        const offsets = typed(
          Float32Array,
          mapValues(cellImage({ width: 40, height: 33 }, seed, { radius: 5.5 }), (value) => value - 0.4),
        );
        const expected = naive.analyzeRegions(offsets, options);
        edges += expected.edges.length;
        return expectOnBoth(contexts, (ctx) => analyzeRegions(ctx, offsets, options), expected);
      },
      { share: 0.25 },
    );
    expect(edges).toBeGreaterThan(0);
  });

  const pair = cones(
    { width: 70, height: 44 },
    [
      [23, 22],
      [47, 22],
    ],
    14,
  );

  test('splits two touching disks, with parameters from their scale', () =>
    expectOnBoth(contexts, (ctx) => analyzeRegions(ctx, pair, { scale: 10, maxEnergy: 0.001 }), {
      clusterCount: 1,
      seeds: [23, 22, 47, 22],
      edges: [[1, 2]],
      edgeLines: [23, 22, 47, 22],
    }));

  test.each([
    ['no foreground', grid({ width: 20, height: 9 }, () => -1), 1],
    ['zeros', grid({ width: 20, height: 9 }, () => 0), 1],
    ['no pixels', grid({ width: 0, height: 3 }, () => 0), 1],
    ['debris alone', grid({ width: 20, height: 9 }, (x) => (x === 4 ? 1 : -1)), undefined],
  ])('an image with %s has no atoms', (_, image) => {
    const zeros = grid(image, () => 0).data;
    const mask = mapValues(image, (value) => value <= 0).data;
    return expectOnBoth(contexts, (ctx) => analyzeRegions(ctx, typed(Float32Array, image)), {
      mask,
      clusters: zeros,
      atoms: zeros,
      foregroundAtoms: zeros,
      atomCount: 0,
      clusterCount: 0,
      seeds: [],
      edges: [],
    });
  });

  test.each([
    [
      'everything is foreground',
      typed(
        Float32Array,
        mapValues(pair, (value) => value + 2),
      ),
      {},
    ],
    ['the fit sees no background', pair, { backgroundMargin: 0 }],
  ])('a cluster is one atom when its energy is undefined because %s', (_, offsets, options) =>
    expectOnBoth(contexts, (ctx) => analyzeRegions(ctx, offsets, { minAtomRadius: 4, maxEnergy: 0, ...options }), {
      atomCount: 1,
      atoms: grid(pair, () => 1).data,
      seeds: [47, 22],
      edges: [],
    }),
  );

  describe.each(BACKENDS)('of many clusters on the %s', (backend) => {
    const many = cones(
      { width: 96, height: 80 },
      range(30).map((i) => [8 + 16 * (i % 6), 8 + 16 * Math.floor(i / 6)]),
      6,
    );
    const analyze = (options) =>
      compute(contexts[backend], (ctx) => analyzeRegions(ctx, many, { maxIrregularity: 1, ...options }));

    test('reports rising progress up to the total', async () => {
      const reports = [];
      await analyze({ onProgress: (progress) => reports.push(progress) });
      const done = reports.map((report) => report.done);
      expect(done.length).toBeGreaterThan(1);
      expect(done).toEqual([...new Set(done)].sort((a, b) => a - b));
      expect(reports.at(-1)).toMatchObject({ done: 30, total: 30 });
    });

    test('is cancelled before it starts and midway', async () => {
      await expect(analyze({ signal: AbortSignal.abort() })).rejects.toMatchObject({ code: 'aborted' });
      const controller = new AbortController();
      let reports = 0;
      const onProgress = () => controller.abort(++reports);
      await expect(analyze({ signal: controller.signal, onProgress })).rejects.toMatchObject({ code: 'aborted' });
      expect(reports).toBe(1);
    });
  });
});
