import {
  contactFractions,
  filterByContact,
  filterBySize,
  labelObjects,
  reindexLabels,
  removeBorderLabels,
  removeLabels,
  shiftLabels,
  shuffleLabels,
  threshold,
  upload,
} from 'cytotile';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compute, expectOnBoth } from '../support/compare.js';
import { BACKENDS, useContexts } from '../support/contexts.js';
import {
  at,
  grid,
  isInterior,
  labelsIn,
  mapValues,
  NEIGHBOURS,
  planesOf,
  range,
  sketch,
  sum,
  where,
} from '../support/grid.js';
import { forAll } from '../support/property.js';
import { integer, labelImages, masks, MAX_LABEL, oneOf, sizes } from '../support/random-images.js';
import { borderLabels, dilate, distanceTransform, erode, invert } from './naive/masks.js';

const contexts = useContexts();
const stacks = (turn) => labelImages(turn, { channels: integer(1, 2) });
const edgeLabelsOf = (labels) => labelsIn(planesOf(labels).flatMap((plane) => [...borderLabels(plane)]));

function keep({ data }, passes, reindex) {
  const kept = labelsIn(data).filter(passes);
  return Array.from(data, (label) => (reindex ? kept.indexOf(label) + 1 : kept.includes(label) ? label : 0));
}

describe('shiftLabels', () => {
  test('shifts up to the highest label and refuses to go past it', () =>
    forAll(
      (turn) => ({ labels: stacks(turn), shiftEdgeLabels: fc.boolean() }),
      async ({ labels, shiftEdgeLabels }) => {
        const highest = labelsIn(labels.data).at(-1);
        const shift = MAX_LABEL - (highest ?? 1);
        await expectOnBoth(contexts, (ctx) => shiftLabels(ctx, labels, { shift, shiftEdgeLabels }), {
          labels: Array.from(labels.data, (label) => label && label + shift),
          edgeLabels: edgeLabelsOf(labels).map((label) => label + (shiftEdgeLabels ? shift : 0)),
        });
        for (const backend of highest ? BACKENDS : []) {
          await expect(shiftLabels(contexts[backend], labels, { shift: shift + 1 })).rejects.toMatchObject({
            code: 'limit-exceeded',
          });
        }
      },
      { share: 0.5 },
    ));

  test('shifts down', () =>
    expectOnBoth(contexts, (ctx) => shiftLabels(ctx, sketch('3.5'), { shift: -2 }), { labels: [1, 0, 3] }));
});

test('removeLabels, removeBorderLabels and reindexLabels', () =>
  forAll(
    (turn) => ({ labels: stacks(turn), reindex: fc.boolean() }),
    ({ labels, reindex }) => {
      const remove = [0, 77, ...labelsIn(labels.data).filter((_, i) => i % 2)];
      const edge = edgeLabelsOf(labels);
      return expectOnBoth(
        contexts,
        async (ctx) => {
          const resident = await upload(ctx, labels);
          return Promise.all([
            removeLabels(ctx, resident, { remove, reindex }),
            removeBorderLabels(ctx, resident, { reindex }),
            reindexLabels(ctx, resident),
          ]);
        },
        [
          keep(labels, (label) => !remove.includes(label), reindex),
          keep(labels, (label) => !edge.includes(label), reindex),
          keep(labels, () => true, true),
        ],
      );
    },
  ));

test('filterBySize includes both bounds', () =>
  forAll(
    (turn) => ({ labels: labelImages(turn), reindex: fc.boolean(), more: oneOf(0, 10, Infinity) }),
    ({ labels, reindex, more }) => {
      const areaOf = (label) => where(labels, (value) => value === label).length;
      const min = areaOf(labels.data.find(Boolean));
      return expectOnBoth(
        contexts,
        (ctx) => filterBySize(ctx, labels, { min, max: min + more, reindex }),
        keep(labels, (label) => areaOf(label) >= min && areaOf(label) <= min + more, reindex),
      );
    },
  ));

test('contactFractions and filterByContact', () =>
  forAll(
    (turn) => ({ labels: labelImages(turn), reindex: fc.boolean() }),
    async ({ labels, reindex }) => {
      const label = labelsIn(labels.data);
      const fraction = label.map((id) => {
        const pixels = where(labels, (value) => value === id).filter(([x, y]) => isInterior(labels, x, y));
        const around = pixels.flatMap(([x, y]) => NEIGHBOURS[4].map(([dx, dy]) => at(labels, x + dx, y + dy)));
        return (1 + around.filter((value) => value === 0).length) / (1 + around.filter((value) => value !== id).length);
      });
      const threshold = fraction[0] ?? 1;
      await expectOnBoth(contexts, (ctx) => contactFractions(ctx, labels), { label, fraction });
      await expectOnBoth(
        contexts,
        (ctx) => filterByContact(ctx, labels, { threshold, reindex }),
        keep(labels, (_, row) => fraction[row] >= threshold, reindex),
      );
    },
  ));

test('shuffleLabels permutes the labels, by its seed alone', async () => {
  const labels = { width: 60, height: 1, data: Uint32Array.from(range(60), (i) => (i % 30) * 148_000_000) };
  const shuffled = await compute(contexts.cpu, (ctx) => shuffleLabels(ctx, labels, { seed: 5 }));
  expect(labelsIn(shuffled)).toEqual(labelsIn(labels.data));
  expect(shuffled.slice(30)).toEqual(shuffled.slice(0, 30));
  expect(shuffled[0]).toBe(0);
  expect(shuffled).not.toEqual(await compute(contexts.cpu, (ctx) => shuffleLabels(ctx, labels, { seed: 6 })));
  await expectOnBoth(contexts, (ctx) => shuffleLabels(ctx, labels, { seed: 5 }), shuffled);
});

describe('labelObjects', () => {
  function naiveObjects(stack, { dilate: amount, mergeOverlap = Infinity }) {
    const given = planesOf(stack)
      .map((mask) => (amount < 0 ? erode(mask, -amount) : dilate(mask, amount)))
      .filter(({ data }) => data.includes(1));
    const overlap = (a, b) => sum(a.data.map((isIn, i) => isIn * b.data[i])) / Math.min(sum(a.data), sum(b.data));
    const groups = [];
    for (const first of given) {
      if (groups.flat().includes(first)) continue;
      const group = new Set([first]);
      for (const member of group)
        for (const other of given) if (overlap(member, other) > mergeOverlap) group.add(other);
      groups.push([...group]);
    }
    const objects = groups.map((group) => grid(stack, (x, y, i) => group.some(({ data }) => data[i])));
    const ownersAt = (i) => range(objects.length).filter((k) => objects[k].data[i]);
    const distances = objects.map((object) =>
      distanceTransform(invert(mapValues(object, (isIn, i) => isIn && ownersAt(i).length === 1))),
    );
    const labels = grid(stack, (x, y, i) => {
      const found = ownersAt(i).map((k) => distances[k].data[i]);
      if (found.length === 0) return 0;
      return Math.min(...found) === Infinity ? objects.length + 1 : ownersAt(i)[found.indexOf(Math.min(...found))] + 1;
    });
    return { labels: labels.data, objects: objects.map(({ data }) => data) };
  }

  test('of a stack', () =>
    forAll(
      ({ dtype }) => ({
        stack: masks({ dtype, size: sizes(integer(1, 20)) }, { channels: integer(1, 5) }),
        dilate: oneOf(0, 0, 1, 2.5, -1),
        mergeOverlap: oneOf(undefined, undefined, 0, 0.5, 1),
      }),
      ({ stack, ...options }) =>
        expectOnBoth(
          contexts,
          async (ctx) => {
            const { labels, objects } = await labelObjects(ctx, stack, options);
            return {
              labels,
              objects: objects.map((mask) => grid(stack, (x, y) => at(mask, x - mask.x, y - mask.y) ?? 0).data),
            };
          },
          naiveObjects(stack, options),
        ),
    ));

  const bar = (x, width) => ({ x, y: 0, width, height: 1, data: new Uint8Array(width).fill(1) });
  test.each([
    ['identical objects get one new label', [bar(1, 3), bar(1, 3)], {}, '.333...'],
    ['identical objects merge', [bar(1, 3), bar(1, 3)], { mergeOverlap: 0.9 }, '.111...'],
    ['a nested object goes to the one around it', [bar(2, 2), bar(0, 6)], {}, '222222.'],
    ['a tie goes to the earlier object', [bar(2, 4), bar(1, 4)], {}, '.22111.'],
    ['fragments are cut to the image', [bar(-2, 4), bar(30, 2), bar(5, 9)], {}, '11...22'],
    ['no objects give no labels', [], {}, '.......'],
  ])('%s', (_, fragments, options, row) =>
    expectOnBoth(contexts, (ctx) => labelObjects(ctx, fragments, { width: 7, height: 1, ...options }), {
      labels: sketch(row).data,
    }),
  );
});

test('labelObjects leaves a result that it refuses as it was', async () => {
  using mask = await threshold(contexts.gpu, { data: Uint8Array.of(0, 9, 9), width: 3, height: 1 });
  await expect(labelObjects(contexts.gpu, [mask], { width: 3, height: 1 })).rejects.toThrow(/fragment/);
  expect([...(await mask.read()).data]).toEqual([0, 1, 1]);
});
