import {
  connectedComponents,
  dilate,
  distanceTransform,
  erode,
  expandLabels,
  fillHoles,
  voronoiTransform,
  voronoiTransformBatch,
} from 'cytotile';
import fc from 'fast-check';
import { describe, test } from 'vitest';
import { expectOnBoth } from '../support/compare.js';
import { useContexts } from '../support/contexts.js';
import { eachChannel, grid, range, roundHalfToEven, sketch, typed } from '../support/grid.js';
import { forAll } from '../support/property.js';
import { integer, labelImages, masks, oneOf, real, sizes } from '../support/random-images.js';
import * as naive from './naive/masks.js';

const contexts = useContexts();
const radii = fc.oneof(integer(0, 5), real(0, 9), oneOf(Math.SQRT2, Math.sqrt(13), 31, 32, 32.5, 33, 47, 1e6));

describe('masks', () => {
  const morph = (mask, radius) =>
    expectOnBoth(
      contexts,
      async (ctx) => ({ dilated: await dilate(ctx, mask, { radius }), eroded: await erode(ctx, mask, { radius }) }),
      {
        dilated: eachChannel(mask, (plane) => naive.dilate(plane, radius)),
        eroded: eachChannel(mask, (plane) => naive.erode(plane, radius)),
      },
    );

  test('dilate and erode', () =>
    forAll(
      (turn) => ({ mask: masks(turn), radius: radii }),
      ({ mask, radius }) => morph(mask, radius),
    ));

  test.each([15.5, 31, 32, 32.5, 33, 40])('a disk of radius %d crosses word boundaries', async (radius) => {
    const dots = grid({ width: 131, height: 70 }, (x, y) => (x === 63 && y === 34) || (x === 128 && y === 0));
    const mask = typed(Uint8Array, dots);
    const expected = naive.dilate(dots, radius);
    await expectOnBoth(contexts, (ctx) => dilate(ctx, mask, { radius }), expected.data);
    await expectOnBoth(
      contexts,
      (ctx) => erode(ctx, typed(Uint8Array, naive.invert(dots)), { radius }),
      naive.invert(expected).data,
    );
  });

  test('fillHoles', () =>
    forAll(
      (turn) => ({ mask: masks(turn) }),
      ({ mask }) => expectOnBoth(contexts, (ctx) => fillHoles(ctx, mask), eachChannel(mask, naive.fillHoles)),
    ));

  test('connectedComponents', () =>
    forAll(
      (turn) => ({ mask: masks(turn), connectivity: oneOf(4, 8) }),
      ({ mask, connectivity }) =>
        expectOnBoth(
          contexts,
          (ctx) => connectedComponents(ctx, mask, { connectivity }),
          eachChannel(mask, (plane) => naive.connectedComponents(plane, connectivity)),
        ),
    ));

  test.each([
    ['a serpentine', (x, y) => x % 2 === 0 || y === (x % 4 === 1 ? 0 : 149)],
    ['a chequerboard', (x, y) => (x + y) % 2],
    ['nested frames', (x, y) => Math.max(Math.abs(x - 100), Math.abs(y - 75)) % 2],
  ])('connectedComponents and fillHoles of %s', (_, isSet) => {
    const mask = typed(Uint8Array, grid({ width: 201, height: 150 }, isSet));
    return expectOnBoth(
      contexts,
      (ctx) =>
        Promise.all([
          connectedComponents(ctx, mask),
          connectedComponents(ctx, mask, { connectivity: 8 }),
          fillHoles(ctx, mask),
        ]),
      [naive.connectedComponents(mask, 4).data, naive.connectedComponents(mask, 8).data, naive.fillHoles(mask).data],
    );
  });
});

describe('distances', () => {
  test('distanceTransform', () =>
    forAll(
      (turn) => ({ mask: masks(turn) }),
      ({ mask }) =>
        expectOnBoth(contexts, (ctx) => distanceTransform(ctx, mask), eachChannel(mask, naive.distanceTransform), {
          relative: 3e-7,
        }),
    ));

  test.each([
    [32768, 3],
    [3, 32768],
  ])('distances are exact across %d × %d pixels', async (width, height) => {
    const labels = typed(
      Uint32Array,
      grid({ width, height }, (x, y, i) => ({ 1: 5, [width * height - 3]: 9 })[i] ?? 0),
    );
    const mask = typed(
      Uint8Array,
      grid(labels, (x, y, i) => i > 0),
    );
    await expectOnBoth(
      contexts,
      (ctx) => expandLabels(ctx, labels, { distance: Infinity }),
      naive.expandLabels(labels, Infinity).data,
    );
    await expectOnBoth(contexts, (ctx) => distanceTransform(ctx, mask), grid(mask, (x, y) => Math.hypot(x, y)).data, {
      relative: 3e-7,
    });
  });

  test('expandLabels', () =>
    forAll(
      (turn) => ({ labels: labelImages(turn), distance: fc.oneof(radii, oneOf(Infinity)) }),
      ({ labels, distance }) =>
        expectOnBoth(
          contexts,
          (ctx) => expandLabels(ctx, labels, { distance }),
          naive.expandLabels(labels, distance).data,
        ),
    ));

  test.each([2, 5, 40, Infinity])('expandLabels by %d breaks the ties of a lattice by x, then y', (distance) => {
    const labels = typed(
      Uint32Array,
      grid({ width: 67, height: 45 }, (x, y, i) => (y % 4 === 0 && (x + y) % 8 === 0 ? 9000 - i : 0)),
    );
    return expectOnBoth(
      contexts,
      (ctx) => expandLabels(ctx, labels, { distance }),
      naive.expandLabels(labels, distance).data,
    );
  });

  // The CPU changes its method at a distance of 63, within a row and from row to row.
  test('near and far sites side by side', () =>
    forAll(
      () => ({
        size: fc.record({ width: integer(130, 300), height: integer(130, 200) }),
        dots: fc.array(fc.tuple(integer(0, 14), integer(0, 9)), { minLength: 1, maxLength: 12 }),
        distance: oneOf(62.9, 63, 63.01, 64, 90, Infinity),
      }),
      ({ size, dots, distance }) => {
        const labelAt = (x, y) => 1 + dots.findIndex(([u, v]) => x === 21 * u && y === 21 * v);
        const labels = typed(Uint8Array, grid(size, labelAt));
        const mask = typed(Uint8Array, naive.invert(labels));
        return expectOnBoth(
          contexts,
          (ctx) => Promise.all([expandLabels(ctx, labels, { distance }), distanceTransform(ctx, mask)]),
          [naive.expandLabels(labels, distance).data, naive.distanceTransform(mask).data],
          { relative: 3e-7 },
        );
      },
    ));

  test('expandLabels reaches one pixel by default', () =>
    expectOnBoth(contexts, (ctx) => expandLabels(ctx, sketch('9.4..', '.....')), sketch('9944.', '9.4..').data));
});

describe('voronoiTransform', () => {
  function naiveVoronoi(points, { dilation, ...size }) {
    const sites = points
      .map((point, index) => {
        const [x, y] = point.map(roundHalfToEven);
        return { x, y, index, error: (x - point[0]) ** 2 + (y - point[1]) ** 2 };
      })
      .sort((a, b) => a.x - b.x || a.y - b.y || a.error - b.error);
    const labels = grid(size, (x, y) => {
      const squares = sites.map((site) => (site.x - x) ** 2 + (site.y - y) ** 2);
      return (sites[squares.indexOf(Math.min(...squares))]?.index ?? -1) + 1;
    }).data;
    return {
      labels,
      mask: grid(size, (x, y) => sites.some((site) => Math.max(Math.abs(site.x - x), Math.abs(site.y - y)) <= dilation))
        .data,
      dx: grid(size, (x, y, i) => points[labels[i] - 1]?.[0] - x).data,
      dy: grid(size, (x, y, i) => points[labels[i] - 1]?.[1] - y).data,
    };
  }

  /** On quarter pixels, so that halves and ties are common. */
  const pointsIn = ({ width, height }) =>
    width * height === 0
      ? fc.constant([])
      : fc.array(fc.tuple(...[width, height].map((side) => integer(-2, 4 * side - 3).map((k) => k / 4))), {
          maxLength: 30,
          size: 'max',
        });
  const scenes = (size, count) =>
    size.chain((chosen) =>
      fc.record({ size: oneOf(chosen), batch: fc.tuple(...range(count).map(() => pointsIn(chosen))) }),
    );

  test('of one set of points, nested or flat', () =>
    forAll(
      ({ size }) => ({ scene: scenes(size, 1), dilation: oneOf(0, 1, 2, 35), flat: fc.boolean() }),
      ({
        scene: {
          size,
          batch: [points],
        },
        dilation,
        flat,
      }) =>
        expectOnBoth(
          contexts,
          (ctx) => voronoiTransform(ctx, flat ? points.flat() : points, { ...size, dilation }),
          naiveVoronoi(points, { ...size, dilation }),
        ),
    ));

  test('of a batch, with an empty set in it', () =>
    forAll(
      () => ({ scene: scenes(sizes(integer(1, 40)), 3) }),
      ({ scene: { size, batch } }) =>
        expectOnBoth(
          contexts,
          (ctx) => voronoiTransformBatch(ctx, [[], ...batch], size),
          [[], ...batch].map((points) => naiveVoronoi(points, { ...size, dilation: 1 })),
        ),
      { share: 0.1 },
    ));
});
