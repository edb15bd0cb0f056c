import {
  blendChannels,
  colorizeLabels,
  colormapColors,
  COLORMAPS,
  colorsByClass,
  colorsByValue,
  contourMask,
  drawLine,
  highlightLabels,
  regionBorders,
  renderAdjacencies,
  renderAtoms,
  renderContours,
  renderImage,
  renderLabels,
  renderOffsetMap,
  renderRegions,
} from 'cytotile';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compute, expectOnBoth } from '../support/compare.js';
import { useContexts } from '../support/contexts.js';
import { clamp, grid, labelsIn, mapValues, planesOf, range, sketch, sum, typed } from '../support/grid.js';
import { forAll } from '../support/property.js';
import {
  cellImage,
  fullScale,
  images,
  integer,
  labelImages,
  labelledImages,
  MAX_LABEL,
  oneOf,
  sizes,
} from '../support/random-images.js';
import * as naive from './naive/draw.js';
import { enhanceContrast, moments } from './naive/statistics.js';

const contexts = useContexts();
/** Blending rounds each layer to bytes. */
const A_LEVEL = { absolute: 1 };
const [ONE, HALF] = [oneOf(1), { share: 0.5 }];
const gray = (value) => [value, value, value];
const positions = oneOf('center', 'inner', 'outer');
const peaked = (plane, enhance) => {
  const shown = enhance ? enhanceContrast(plane) : plane;
  const { max } = moments(shown.data);
  return mapValues(shown, (value) => (max > 0 ? value / max : 0));
};

describe('borders', () => {
  test('regionBorders', () =>
    forAll(
      (turn) => ({ labels: labelImages(turn), radius: oneOf(0, 1, 1.5, 3, 7.2), pick: oneOf('none', 'zero', 'first') }),
      ({ labels, radius, pick }) => {
        const background = { zero: 0, first: labels.data.find(Boolean) }[pick];
        return expectOnBoth(
          contexts,
          (ctx) => regionBorders(ctx, labels, { radius, background }),
          naive.regionBorders(labels, radius, background),
        );
      },
    ));

  test('contourMask', () =>
    forAll(
      () => ({
        labels: labelImages({ size: sizes(integer(1, 35), integer(1, 16)) }),
        radius: oneOf(0.5, 1, 1.5, 2, 3, 17),
        position: positions,
      }),
      ({ labels, radius, position }) =>
        expectOnBoth(
          contexts,
          (ctx) => contourMask(ctx, labels, { radius, position }),
          naive.contourMask(labels, radius, position).data,
        ),
    ));

  test('renderRegions over grey and RGB', () =>
    forAll(
      (turn) => ({ scene: labelledImages(turn, { kinds: ['full', 'ties'], channels: oneOf(1, 3) }) }),
      ({ scene: { image, labels } }) => {
        const style = { radius: 1, background: 0, color: [1, 0.2, 0], backgroundColor: [0, 0.4, 1, 0.4] };
        const { borders, background } = naive.regionBorders(labels, 1, 0);
        const planes = planesOf(image);
        const expected = naive.picture(image, (i) => {
          const under = range(3).map((c) => clamp(planes[c % planes.length].data[i] / fullScale(image), 0, 1));
          return borders[i] ? style.color : background[i] ? naive.blend(under, style.backgroundColor) : under;
        });
        return expectOnBoth(contexts, (ctx) => renderRegions(ctx, image, labels, style), expected, A_LEVEL);
      },
      HALF,
    ));

  test('renderContours', () =>
    forAll(
      ({ dtype }) => ({
        scene: labelledImages({ dtype, size: sizes(integer(1, 20)) }, { kinds: ['full', 'flat'], channels: ONE }),
        position: positions,
        enhance: fc.boolean(),
      }),
      ({ scene: { image, labels }, position, enhance }) => {
        const [contours, under] = [naive.contourMask(labels, 1, position), peaked(image, enhance)];
        const expected = naive.picture(image, (i) => (contours.data[i] ? [0, 1, 0] : gray(under.data[i])));
        return expectOnBoth(
          contexts,
          (ctx) => renderContours(ctx, image, labels, { width: 2, position, enhance }),
          expected,
          A_LEVEL,
        );
      },
      HALF,
    ));

  test('renderAtoms draws green borders over the enhanced image', () => {
    const atoms = typed(
      Uint32Array,
      grid({ width: 20, height: 9 }, (x) => (x < 8 ? 1 : 2)),
    );
    const image = cellImage(atoms, 4);
    const [{ borders }, under] = [naive.regionBorders(atoms, 2), peaked(image, true)];
    return expectOnBoth(
      contexts,
      (ctx) => renderAtoms(ctx, image, atoms),
      naive.picture(image, (i) => (borders[i] ? [0, 1, 0] : gray(under.data[i]))),
      A_LEVEL,
    );
  });
});

describe('colormaps', () => {
  test('have 256 entries, with Matplotlib’s ends', () => {
    const ends = (name) => [0, 255].map((entry) => colormapColors(name)[entry].map(naive.toByte));
    expect(COLORMAPS.map((name) => colormapColors(name).length)).toEqual(COLORMAPS.map(() => 256));
    expect(ends('viridis')).toEqual([
      [68, 1, 84],
      [253, 231, 37],
    ]);
    expect(ends('magma')).toEqual([
      [0, 0, 4],
      [252, 253, 191],
    ]);
    expect(ends('bwr')).toEqual([
      [0, 0, 255],
      [255, 0, 0],
    ]);
  });

  test('colorizeLabels', () =>
    forAll(
      (turn) => ({ labels: labelImages(turn), colormap: oneOf(...COLORMAPS) }),
      ({ labels, colormap }) => {
        const [{ min, max }, colorOf] = [moments(labels.data), naive.colormap(colormap)];
        const expected = naive.picture(labels, (i) =>
          labels.data[i] ? colorOf((labels.data[i] - min) / (max - min || 1)) : gray(0),
        );
        return expectOnBoth(contexts, (ctx) => colorizeLabels(ctx, labels, { colormap }), expected);
      },
    ));

  test.each([1, MAX_LABEL])('an image of the label %d alone gets the first entry', (label) => {
    const labels = { width: 1, height: 1, data: Uint32Array.of(label) };
    return expectOnBoth(contexts, (ctx) => colorizeLabels(ctx, labels, { colormap: 'bwr' }), [0, 0, 255, 255]);
  });

  test('renderImage and renderOffsetMap, with NaN transparent', () =>
    forAll(
      (turn) => ({ image: images(turn, { kinds: ['full', 'gaps', 'narrow'], channels: ONE }) }),
      ({ image }) => {
        const { min, max, std } = moments(image.data);
        const shown = (low, high) =>
          naive.picture(image, (i) =>
            Number.isNaN(image.data[i])
              ? [0, 0, 0, 0]
              : gray(Math.min(255, Math.floor((256 * (image.data[i] - low)) / (high - low || 1))) / 255),
          );
        const options = { colormap: 'gray' };
        return expectOnBoth(
          contexts,
          (ctx) => Promise.all([renderImage(ctx, image, options), renderOffsetMap(ctx, image, options)]),
          [shown(min, max), shown(-(std || 1), std || 1)],
          A_LEVEL,
        );
      },
      HALF,
    ));

  test.each(COLORMAPS)('every entry of %s is reached, and values past the limits are clipped', (colormap) => {
    const ramp = typed(
      Int16Array,
      grid({ width: 600, height: 1 }, (x) => x - 40),
    );
    const colorOf = naive.colormap(colormap);
    return expectOnBoth(
      contexts,
      (ctx) => renderImage(ctx, ramp, { colormap, limits: [0, 512] }),
      naive.picture(ramp, (i) => colorOf(ramp.data[i] / 512)),
    );
  });

  test('blendChannels adds the light of its channels', () =>
    forAll(
      (turn) => ({ image: images(turn, { kinds: ['full', 'ties'], channels: oneOf(2, 9) }) }),
      ({ image }) => {
        const planes = planesOf(image);
        const channels = planes.map((_, c) => ({
          color: [0.1 * c, 0.7 / (c + 1), c % 2],
          limits: [c - 1, 100 * c + 2],
        }));
        const light = (i, k) =>
          sum(
            channels.map(
              ({ color, limits: [low, high] }, c) => color[k] * clamp((planes[c].data[i] - low) / (high - low), 0, 1),
            ),
          );
        return expectOnBoth(
          contexts,
          (ctx) => blendChannels(ctx, image, { channels }),
          naive.picture(image, (i) => range(3).map((k) => light(i, k))),
          A_LEVEL,
        );
      },
      HALF,
    ));
});

describe('the colours of cells', () => {
  test.each([
    ['renderLabels', (ctx, labels) => renderLabels(ctx, labels, { seed: 3 })],
    ['colorizeLabels with a seed', (ctx, labels) => colorizeLabels(ctx, labels, { seed: 3 })],
    ['colorizeLabels with limits', (ctx, labels) => colorizeLabels(ctx, labels, { limits: [0, MAX_LABEL] })],
  ])('%s gives a cell the same colour in any tile', async (_, draw) => {
    const whole = typed(
      Uint32Array,
      grid({ width: 64, height: 1 }, (x) => x * 68_000_001),
    );
    const colors = await compute(contexts.cpu, (ctx) => draw(ctx, whole));
    expect(labelsIn(new Uint32Array(colors.buffer)).length).toBeGreaterThan(45);
    for (const columns of [range(64), [5], [63, 0, 20, 20]]) {
      const tile = { width: 1, height: columns.length, data: Uint32Array.from(columns, (x) => whole.data[x]) };
      await expectOnBoth(
        contexts,
        (ctx) => draw(ctx, tile),
        columns.flatMap((x) => [...colors.subarray(4 * x, 4 * x + 4)]),
      );
    }
  });

  const CLEAR = [0, 0, 0, 0];
  const labels = sketch('.1234');
  const expectColors = (draw, colors, tolerance?) =>
    expectOnBoth(
      contexts,
      draw,
      naive.picture({ width: colors.length, height: 1 }, (i) => colors[i]),
      tolerance,
    );

  test('by class, as the legend says', () => {
    const color = colorsByClass(
      { label: [1, 2, 3], class: ['tumor', null, 'immune'] },
      { colors: { tumor: [1, 0, 0] } },
    );
    const [immune, tumor, none] = color.legend;
    expect([immune.name, tumor, none.name]).toEqual(['immune', { name: 'tumor', color: [1, 0, 0] }, null]);
    return expectColors(
      (ctx) => renderLabels(ctx, labels, { color, opacity: 1 }),
      [CLEAR, tumor.color, none.color, immune.color, CLEAR],
    );
  });

  test('by value, without those that have none', () => {
    const color = colorsByValue([1, 2, 3, 4], [10, NaN, 30, 15]);
    const viridis = naive.colormap('viridis');
    return expectColors(
      (ctx) => renderLabels(ctx, labels, { color, opacity: 1 }),
      [CLEAR, viridis(0), CLEAR, viridis(1), viridis(0.25)],
    );
  });

  test('a translucent fill inside an opaque outline', () => {
    const [edge, fill] = [
      [1, 0.4, 0],
      [1, 0.4, 0, 0.2],
    ];
    return expectColors(
      (ctx) => renderLabels(ctx, sketch('.1111.'), { color: edge, opacity: 0.2, outline: 1 }),
      [CLEAR, edge, fill, fill, edge, CLEAR],
    );
  });

  test('highlightLabels', () => {
    const image = { ...labels, data: new Float32Array(5).fill(0.4) };
    const options = { highlight: [2, 4, 9], color: [1, 0, 0, 0.6], otherColor: [0, 0, 1, 0.2] };
    const [chosen, other] = [options.color, options.otherColor].map((color) => naive.blend(gray(0.4), color));
    return expectColors(
      (ctx) => highlightLabels(ctx, image, labels, options),
      [gray(0.4), other, chosen, other, chosen],
      A_LEVEL,
    );
  });
});

describe('lines', () => {
  const ends = (size, margin) =>
    fc.tuple(integer(-margin, size.width + margin), integer(-margin, size.height + margin));

  test.each([0, 25, 400])('drawLine with ends up to %d px outside the image', (margin) =>
    forAll(
      ({ size }) => ({
        line: size.chain((chosen) =>
          fc.record({
            width: oneOf(chosen.width),
            height: oneOf(chosen.height),
            start: ends(chosen, 0),
            end: ends(chosen, margin),
            thickness: oneOf(1, 2, 3, 4.5, 7, 12),
          }),
        ),
        reversed: fc.boolean(),
      }),
      ({ line, reversed }) => {
        const options = reversed ? { ...line, start: line.end, end: line.start } : line;
        return expectOnBoth(contexts, (ctx) => drawLine(ctx, options), naive.drawLine(options).data);
      },
      HALF,
    ),
  );

  test.each([
    ['passes just outside', [-9, -2], [30, -2]],
    ['crosses from outside to outside', [-50, -31], [70, 44]],
    ['misses the image', [40, 40], [90, 45]],
    ['is one point', [4, 4], [4, 4]],
  ])('a line that %s', (_, start, end) => {
    const options = { width: 12, height: 9, start, end, thickness: 6 };
    return expectOnBoth(contexts, (ctx) => drawLine(ctx, options), naive.drawLine(options).data);
  });

  test('a line two thousand million pixels long costs only what is visible', () =>
    expectOnBoth(
      contexts,
      (ctx) => drawLine(ctx, { width: 3, height: 3, start: [-1e9, -1e9], end: [1e9, 1e9] }),
      sketch('1..', '.1.', '..1').data,
    ));

  test.each([false, true])('renderAdjacencies, with enhance %s', (enhance) => {
    const image = cellImage({ width: 45, height: 33 }, 5);
    const [points, edges] = [
      [
        [8, 9],
        [30, 20],
        [44, 1],
        [-3, 30],
      ],
      [
        [8, 9, 30, 20],
        [30, 20, 60, -20],
      ],
    ];
    const lines = edges.map((edge) =>
      naive.drawLine({ ...image, start: edge.slice(0, 2), end: edge.slice(2), thickness: 3 }),
    );
    const distance = grid(image, (x, y) =>
      Math.sqrt(Math.min(...points.map((point) => (point[0] - x) ** 2 + (point[1] - y) ** 2))),
    ).data;
    const under = peaked(image, enhance);
    const expected = naive.picture(image, (i) =>
      distance[i] < 5 || lines.some(({ data }) => data[i]) ? [1, 0, 0] : gray(distance[i] < 7 ? 0 : under.data[i]),
    );
    return expectOnBoth(
      contexts,
      (ctx) => renderAdjacencies(ctx, image, points, edges, { enhance }),
      expected,
      A_LEVEL,
    );
  });
});
