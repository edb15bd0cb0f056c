import { expandLabels, filterBySize, measure, rasterize, reindexLabels, removeLabels, toTable } from 'cytotile';
import { describe, expect, test } from 'vitest';
import { compute, expectClose, expectOnBoth } from '../support/compare.js';
import { BACKENDS, useContexts } from '../support/contexts.js';
import { grid, sketch, typed } from '../support/grid.js';
import { forAll } from '../support/property.js';
import { labelImages, labelledImages, MAX_LABEL } from '../support/random-images.js';
import { box, feature } from './naive/polygons.js';
import * as naive from './naive/statistics.js';

const contexts = useContexts();
const pickColumns = (channels, names) =>
  channels.map((channel) => Object.fromEntries(names.map((name) => [name, channel[name]])));

describe('measure', () => {
  test('shapes, of labels in any element type', () =>
    forAll(
      (turn) => ({ labels: labelImages(turn) }),
      ({ labels }) => expectOnBoth(contexts, (ctx) => measure(ctx, labels), naive.measure(labels), { absolute: 1e-5 }),
    ));

  test('intensities, with exact sums of integers', () =>
    forAll(
      (turn) => ({ scene: labelledImages(turn) }),
      async ({ scene: { labels, image } }) => {
        const { channels } = naive.measure(labels, image);
        const exact = ['min', 'max', 'median', ...(image.data instanceof Float32Array ? [] : ['sum'])];
        for (const backend of BACKENDS) {
          const cells = await measure(contexts[backend], labels, image, { median: true });
          expectClose(cells.channels, pickColumns(channels, exact), {}, backend);
          expectClose(cells.channels, channels, { relative: 1e-6, absolute: 1e-4 }, backend);
        }
      },
    ));

  test('order statistics of extreme values', () =>
    forAll(
      (turn) => ({ scene: labelledImages(turn, { kinds: ['extremes'] }) }),
      ({ scene: { labels, image } }) =>
        expectOnBoth(contexts, (ctx) => measure(ctx, labels, image, { median: true }), {
          channels: pickColumns(naive.measure(labels, image).channels, ['min', 'max', 'median']),
        }),
      { share: 0.5 },
    ));

  test('one label’s NaN, infinity or huge values do not reach another', () => {
    const labels = sketch('1122334455');
    const image = {
      ...labels,
      data: Float32Array.of(NaN, NaN, Infinity, 1, 3e38, 1e38, 1e-40, 3e-40, 1e6, 1e6 + 0.125),
    };
    return expectOnBoth(
      contexts,
      (ctx) => measure(ctx, labels, image, { median: true }),
      naive.measure(labels, image),
      { relative: 1e-6 },
    );
  });

  test('sums stay exact far beyond 32 bits, far from the origin', () => {
    const labels = typed(
      Uint32Array,
      grid({ width: 32768, height: 4 }, (x) => (x < 32765 ? MAX_LABEL : 1)),
    );
    const image = typed(
      Uint32Array,
      grid(labels, (x, y, i) => MAX_LABEL - (i % 1001)),
    );
    const { channels, ...shapes } = naive.measure(labels, image);
    return Promise.all([
      expectOnBoth(contexts, (ctx) => measure(ctx, labels, image), {
        channels: pickColumns(channels, ['sum', 'min', 'max']),
      }),
      expectOnBoth(
        contexts,
        (ctx) => measure(ctx, labels, image),
        { ...shapes, channels: pickColumns(channels, ['std']) },
        { relative: 1e-7 },
      ),
    ]);
  });

  test('a different sparse label in every pixel', () => {
    const labels = typed(
      Uint32Array,
      grid({ width: 301, height: 299 }, (x, y, i) => (i + 1) * 2 ** 15),
    );
    return expectOnBoth(contexts, (ctx) => measure(ctx, labels, labels), {
      label: labels.data,
      centroidX: grid(labels, (x) => x).data,
      channels: [{ sum: labels.data }],
    });
  });
});

describe('the polygons behind the rows', () => {
  const size = { width: 8, height: 4 };
  const polygons = [
    feature([box(0, 0, 1)], { class: 'hidden' }, 'under'),
    feature([box(0, 0, 2)], { classification: { name: 'Tumor' } }, 'a'),
    feature([box(20, 0, 2)], {}, 0),
    feature([box(5, 1, 3)], { class_name: 'Stroma' }),
    feature([box(3.1, 3.1, 0.2)], { cell_id: 'tiny' }),
    { type: 'Feature', id: 'point', properties: null, geometry: { type: 'Point', coordinates: [1, 1] } },
  ];
  const expected = {
    label: [2, 4],
    id: ['a', 4],
    class: ['Tumor', 'Stroma'],
    uncovered: { label: [1, 3, 5, 6], id: ['under', 0, 'tiny', 'point'], class: ['hidden', null, null, null] },
  };

  test('rasterized labels keep their ids and classes, also when expanded', async () => {
    await expectOnBoth(contexts, async (ctx) => measure(ctx, await rasterize(ctx, polygons, size)), expected);
    await expectOnBoth(
      contexts,
      async (ctx) => measure(ctx, await expandLabels(ctx, await rasterize(ctx, polygons, size))),
      expected,
    );
  });

  test('plain labels get them from the polygons', () =>
    expectOnBoth(
      contexts,
      async (ctx) => measure(ctx, await (await rasterize(ctx, polygons, size)).read(), undefined, { polygons }),
      expected,
    ));

  test.each([
    ['filterBySize', (ctx, labels) => filterBySize(ctx, labels, { min: 4 }), ['a', 4]],
    ['removeLabels', (ctx, labels) => removeLabels(ctx, labels, { remove: [4] }), ['a']],
  ])('%s keeps the ids of what stays', (_, filter, id) =>
    expectOnBoth(contexts, async (ctx) => measure(ctx, await filter(ctx, await rasterize(ctx, polygons, size))), {
      id,
    }),
  );

  test.each(BACKENDS)('renumbered labels never get another polygon’s id on the %s', async (backend) => {
    const cells = await compute(contexts[backend], async (ctx) =>
      measure(ctx, await reindexLabels(ctx, await rasterize(ctx, polygons, size))),
    );
    expect(cells.label).toEqual(Uint32Array.of(1, 2));
    expect(cells.id[0]).not.toBe('under');
    expect(cells.id[1]).not.toBe('a');
  });

  test('a class mask has a row for each class', () =>
    expectOnBoth(
      contexts,
      async (ctx) => measure(ctx, await rasterize(ctx, [polygons[1], polygons[3]], { ...size, classes: true })),
      { class: ['Stroma', 'Tumor'], area: [9, 4] },
    ));

  test.each(BACKENDS)('toTable has a row for every polygon on the %s', async (backend) => {
    const image = { ...size, channels: 2, data: new Uint8Array(64).fill(3).fill(5, 32) };
    const cells = await compute(contexts[backend], async (ctx) =>
      measure(ctx, await rasterize(ctx, polygons, size), image),
    );
    const columnsOf = ({ columns }) => Object.fromEntries(columns.map(({ name, values }) => [name, values]));
    const table = await toTable(cells, { channelNames: ['DAPI', 'x'], pixelSize: { x: 0.5, y: 0.5 } });
    expect(table.rowCount).toBe(6);
    expect(Object.keys(columnsOf(table))).toHaveLength(table.columns.length);
    expectClose(columnsOf(table), {
      label: [1, 2, 3, 4, 5, 6],
      id: ['under', 'a', 0, 4, 'tiny', 'point'],
      class: ['hidden', 'Tumor', null, 'Stroma', null, null],
      area: [0, 4, 0, 9, 0, 0],
      area_um2: [0, 1, 0, 2.25, 0, 0],
      min_x: [NaN, 0, NaN, 5, NaN, NaN],
      mean_DAPI: [NaN, 3, NaN, 3, NaN, NaN],
    });
    expectClose(columnsOf(await toTable(cells, { uncovered: false })), { id: ['a', 4], sum_1: [20, 45] });
  });
});
