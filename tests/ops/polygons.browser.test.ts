import { packPolygons, polygonGeometry, rasterize, vectorize } from 'cytotile';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { expectClose, expectOnBoth } from '../support/compare.js';
import { useContexts } from '../support/contexts.js';
import { grid, labelsIn, range, sketch, sum } from '../support/grid.js';
import { forAll } from '../support/property.js';
import { integer, labelImages, MAX_LABEL, oneOf, real, sizes } from '../support/random-images.js';
import { connectedComponents } from './naive/masks.js';
import { box, edgesOf, feature, partsOf, rasterize as naiveRasterize, touchesItself } from './naive/polygons.js';

const contexts = useContexts();

describe('rasterize', () => {
  /** Rings that may cross themselves and each other, as polygons and multi-polygons with a `value`. */
  function featureLists(vertices) {
    const rings = fc.array(vertices, { minLength: 3, maxLength: 7 }).map((ring) => [...ring, ring[0]]);
    const parts = fc.array(rings, { minLength: 1, maxLength: 2 });
    const geometry = fc.oneof(
      fc.record({ type: oneOf('Polygon'), coordinates: parts }),
      fc.record({ type: oneOf('MultiPolygon'), coordinates: fc.array(parts, { maxLength: 3 }) }),
    );
    const properties = fc.record({ value: oneOf(1, 2, 70_000, 2 ** 31, MAX_LABEL) });
    return fc.array(fc.record({ type: oneOf('Feature'), geometry, properties }), { minLength: 1, maxLength: 5 });
  }
  const scenes = (size, vertices) =>
    size.chain((chosen) => fc.record({ size: oneOf(chosen), features: featureLists(vertices(chosen)) }));
  const around = (side) =>
    fc.oneof(
      real(-9, side + 9),
      integer(-6, 2 * side + 6).map((k) => k / 2),
    );
  const nearby = ({ width, height }) => fc.tuple(around(width), around(height));
  const check = (features, options, labelOf?) =>
    expectOnBoth(contexts, (ctx) => rasterize(ctx, features, options), naiveRasterize(features, options, labelOf).data);

  test('holes, parts, overlaps, and vertices on sampling lines', () =>
    forAll(
      ({ size }) => ({ scene: scenes(size, nearby) }),
      ({ scene }) => check(scene.features, scene.size),
    ));

  test('by a property with sparse values, in any window and at any zoom', () =>
    forAll(
      ({ size }) => ({
        scene: scenes(size, nearby),
        origin: fc.tuple(oneOf(0, -3.3, 1e9 + 0.25), real(-1e5, 1e5)),
        downsample: oneOf(0.25, 1, 3, 64),
      }),
      ({ scene, origin, downsample }) => {
        const place = (list) =>
          typeof list[0] === 'number' ? list.map((v, axis) => origin[axis] + v * downsample) : list.map(place);
        const features = scene.features.map((each) => ({
          ...each,
          geometry: { ...each.geometry, coordinates: place(each.geometry.coordinates) },
        }));
        return check(
          features,
          { ...scene.size, origin, downsample, property: 'value' },
          ({ properties }) => properties.value,
        );
      },
    ));

  test('edges of ±500,000 px that pass a pixel’s centre by a hair', () =>
    forAll(
      () => ({
        far: fc.tuple(real(-499_900, 499_900), real(-499_900, 499_900)),
        x: integer(0, 32),
        y: integer(0, 20),
        hair: integer(-1, 1),
        corner: oneOf(-5e5, 5e5),
      }),
      ({ far, x, y, hair, corner }) => {
        const [dx, dy] = far.map((v) => Math.round(v * 4096) / 4096);
        const ring = [
          [x + 0.5 + dx + hair / 4096, y + 0.5 + dy],
          [x + 0.5 - dx, y + 0.5 - dy],
          [corner, 5e5],
        ];
        return check([feature([ring])], { width: 33, height: 21 });
      },
    ));

  test('polygons with some vertices near and others up to 500,000 px away', () =>
    forAll(
      ({ size }) => ({
        scene: scenes(size, (chosen) => fc.oneof(nearby(chosen), fc.tuple(real(-5e5, 5e5), real(-5e5, 5e5)))),
      }),
      ({ scene }) => check(scene.features, scene.size),
    ));

  test('an outline of 100,000 vertices', () => {
    const ring = range(100_000).map((i) => {
      const [angle, radius] = [(2 * Math.PI * i) / 100_000, 30 + 9 * Math.sin(i / 700) + Math.sin(i / 9)];
      return [35 + radius * Math.cos(angle), 28 + radius * Math.sin(angle)];
    });
    return check([feature([ring, box(30, 20, 9)])], { width: 70, height: 50 });
  });

  test('so many polygons that the GPU draws them in batches', () => {
    // Each thin diagonal band has the whole image as its box: 1,500 boxes of 8,192 words are three batches.
    const size = { width: 512, height: 512 };
    const offsetOf = (i) => ((i * 37) % 101) - 50;
    const band = (d) => [
      [d - 99.25, -99],
      [d - 97.25, -99],
      [d + 701.75, 700],
      [d + 699.75, 700],
    ];
    const features = range(1500).map((i) =>
      feature([band(offsetOf(i) * (i % 500 < 3 ? 1.5 : 1) - (i >> 9))], { value: 2000 - i }),
    );
    const lastOnDiagonal = new Map(
      features.flatMap((each, i) => [0, 1].map((k) => [Math.ceil(each.geometry.coordinates[0][0][0] + 99) + k + 0, i])),
    );
    const last = grid(size, (x, y) => (lastOnDiagonal.get(x - y) ?? -1) + 1);
    return expectOnBoth(
      contexts,
      async (ctx) => [
        await rasterize(ctx, features, size),
        await rasterize(ctx, features, { ...size, property: 'value' }),
      ],
      [last.data, last.data.map((label) => label && 2001 - label)],
    );
  });

  test('neighbours that share an edge leave no gap and never overlap', () =>
    forAll(
      () => ({
        path: fc.array(
          fc.tuple(integer(0, 40), integer(0, 40)).map((v) => v.map((k) => k / 2)),
          { minLength: 1, maxLength: 5 },
        ),
      }),
      ({ path }) => {
        const halves = [-1, 21].map((x) => feature([[[x, -1], [10, -1], ...path, [10, 21], [x, 21]]]));
        const run = async (ctx) => {
          const [left, right] = await Promise.all(
            halves.map(async (half) => (await rasterize(ctx, half, { width: 20, height: 20 })).read()),
          );
          return left.data.map((value, i) => value + right.data[i]);
        };
        return expectOnBoth(contexts, run, new Array(400).fill(1));
      },
      { share: 0.25 },
    ));

  test('classes come from a table, or are numbered alphabetically', async () => {
    const features = ['tumor', '__proto__', 'immune', 'tumor'].map((kind, x) => feature([box(x, 0, 1)], { kind }));
    const run = (classes) => async (ctx) => {
      const labels = await rasterize(ctx, features, { width: 5, height: 1, property: 'kind', classes });
      return { labels, table: Object.entries(labels.classes) };
    };
    const table = [
      ['__proto__', 9],
      ['immune', MAX_LABEL],
      ['tumor', 4],
    ];
    await expectOnBoth(contexts, run(Object.fromEntries(table)), { labels: [4, 9, MAX_LABEL, 4, 0], table });
    await expectOnBoth(contexts, run(true), {
      labels: [3, 1, 2, 3, 0],
      table: table.map(([name], i) => [name, i + 1]),
    });
  });

  test('without a size, the bounds give origin and size', async () => {
    const run = (features) => async (ctx) => {
      const labels = await rasterize(ctx, features);
      return { labels, origin: labels.origin, width: labels.width };
    };
    await expectOnBoth(contexts, run([feature([box(-7, 100, 1)]), feature([box(-5, 101, 1)])]), {
      labels: sketch('1..', '..2').data,
      origin: [-7, 100],
      width: 3,
    });
    await expectOnBoth(contexts, run([]), { labels: [], width: 0 });
  });

  test('packed polygons give their geometry back, and the same labels in every window', async () => {
    const features = range(400).map((i) => feature([box((i % 20) * 3.1, (i / 20) * 2.9, 4)]));
    const packed = packPolygons({ type: 'FeatureCollection', features });
    expect(polygonGeometry(packed, 7).coordinates).toEqual([features[7].geometry.coordinates]);
    for (const origin of [
      [0, 0],
      [20, 31],
      [55, -4],
    ]) {
      const options = { width: 17, height: 12, origin };
      await expectOnBoth(contexts, (ctx) => rasterize(ctx, packed, options), naiveRasterize(features, options).data);
    }
  });
});

describe('vectorize', () => {
  const ringsOf = (features) => features.flatMap(partsOf).flat();
  const signedArea = (ring) => sum(edgesOf(ring).map(([a, b]) => (a[0] * b[1] - b[0] * a[1]) / 2));

  test('rasterizing the outlines gives the labels back', () =>
    forAll(
      (turn) => ({ labels: labelImages(turn), groupPieces: fc.boolean(), origin: oneOf([0, 0], [-40, 1e6]) }),
      ({ labels, groupPieces, origin }) =>
        expectOnBoth(
          contexts,
          async (ctx) =>
            rasterize(ctx, await vectorize(ctx, labels, { groupPieces, origin }), {
              width: labels.width,
              height: labels.height,
              origin,
              property: 'label',
            }),
          labels.data,
        ),
    ));

  test('each piece above minArea is one polygon of its area, and no ring touches itself', () =>
    forAll(
      (turn) => ({ labels: labelImages(turn), minArea: oneOf(0, 0, 1, 15) }),
      async ({ labels, minArea }) => {
        const pieces = connectedComponents(labels, 4, (a, b) => a === b);
        const expected = labelsIn(pieces.data)
          .map((piece) => [labels.data[pieces.data.indexOf(piece)], pieces.data.filter((id) => id === piece).length])
          .filter(([, area]) => area > minArea);
        const { features } = await vectorize(contexts.cpu, labels, { minArea });
        const found = features.map(({ properties, geometry }) => [
          properties.label,
          sum(geometry.coordinates.map(signedArea)),
        ]);
        expect(found.sort()).toEqual(expected.sort());
        expect(ringsOf(features).filter(touchesItself)).toEqual([]);
        expect((await vectorize(contexts.gpu, labels, { minArea })).features).toEqual(features);
      },
    ));

  test('holes that meet each other or the shell at a corner are rings of their own', async () => {
    const { features } = await vectorize(contexts.cpu, sketch('.1111', '1.111', '11.11', '11111'));
    expect(features.map(({ geometry }) => geometry.coordinates.map(signedArea))).toEqual([[19, -1, -1]]);
  });

  test('smoothed rings are closed and simple, and keep their holes and orientation', () =>
    forAll(
      () => ({
        labels: labelImages({ size: sizes(integer(4, 24)) }),
        method: oneOf('average', 'gaussian', 'median'),
        radius: oneOf(1, 2, 6),
        groupPieces: fc.boolean(),
      }),
      async ({ labels, groupPieces, ...smooth }) => {
        const plain = ringsOf((await vectorize(contexts.cpu, labels, { groupPieces })).features);
        const smoothed = ringsOf((await vectorize(contexts.cpu, labels, { groupPieces, smooth })).features);
        expect(smoothed.map((ring) => Math.sign(signedArea(ring)))).toEqual(
          plain.map((ring) => Math.sign(signedArea(ring))),
        );
        expect(smoothed.map((ring) => ring.at(-1))).toEqual(smoothed.map((ring) => ring[0]));
        expect(smoothed.filter(touchesItself)).toEqual([]);
      },
    ));

  test.each(['average', 'gaussian'])('smoothing by %s takes the staircase off a disk', async (method) => {
    const disk = grid({ width: 41, height: 41 }, (x, y) => Math.hypot(x - 20, y - 20) <= 15);
    const { features } = await vectorize(
      contexts.cpu,
      { ...disk, data: Uint8Array.from(disk.data) },
      { smooth: { method, radius: 3 } },
    );
    const [ring] = ringsOf(features);
    expectClose(sum(edgesOf(ring).map(([a, b]) => Math.hypot(a[0] - b[0], a[1] - b[1]))), 2 * Math.PI * 15, {
      relative: 0.03,
    });
    expectClose(signedArea(ring), sum(disk.data), { relative: 0.03 });
  });

  test('an object gets its most frequent class', () =>
    expectOnBoth(
      contexts,
      (ctx) => vectorize(ctx, sketch('111.22'), { classImage: sketch('2112.2'), classes: { tumor: 1, stroma: 2 } }),
      {
        features: [{ properties: { label: 1, class: 'tumor' } }, { properties: { label: 2, class: 'stroma' } }],
      },
    ));
});

test("outlines of a coarse window go back to the polygons' frame, with their labels as ids", async () => {
  const ctx = contexts.cpu;
  using labels = await rasterize(ctx, [feature([box(1000, 2000, 8)], { n: 70 })], { downsample: 2, property: 'n' });
  const { origin, downsample } = labels;
  const outlines = packPolygons(await vectorize(ctx, labels, { origin, downsample }));
  expect([outlines.ids, [...outlines.bounds]]).toEqual([[70], [1000, 2000, 1008, 2008]]);
});

test('a window of very many polygons is the same before, while and after they are indexed', async () => {
  const far = 400_000.3;
  const many = packPolygons(
    Array.from({ length: 70_000 }, (_, i) => feature([box(far + 3 * (i % 7), far + 3 * Math.floor(i / 7), 2.4)])),
  );
  // The rows of polygons that straddle two blocks of the index.
  const window = { width: 21, height: 30, origin: [far, far + 3 * 4676] };
  const expected = grid(window, (x, y) =>
    x % 3 < 2 && y % 3 < 2 ? 7 * (4676 + Math.floor(y / 3)) + Math.floor(x / 3) + 1 : 0,
  );
  for (let search = 0; search < 6; search++)
    await expectOnBoth(contexts, (ctx) => rasterize(ctx, many, window), expected.data);
});
