import {
  connectedComponents,
  distanceTransform,
  expandLabels,
  fillHoles,
  gaussian,
  measure,
  normalizePercentile,
  rasterize,
  scope,
  segmentGlobal,
} from 'cytotile';
import { describe, expect, test, vi } from 'vitest';
import { expectClose } from '../support/compare.js';
import { useContexts } from '../support/contexts.js';
import { grid, mapValues } from '../support/grid.js';
import * as filters from './naive/filters.js';
import * as masks from './naive/masks.js';
import { box, feature, rasterize as naiveRasterize } from './naive/polygons.js';
import { measure as naiveMeasure } from './naive/statistics.js';

// A 32-bit channel past 128 MiB is bound as two halves, which at this width meet at row 4096. One shape lies in each
// half and one across the seam, and the pixels around each are compared with the definition.
vi.setConfig({ testTimeout: 400_000 });
const contexts = useContexts();
const WIDTH = 8192;
const WINDOW = { width: 40, height: 40 };

function createScene(height) {
  const corners = [
    [0, 0],
    [5000, 4076],
    [WIDTH - 40, height - 40],
  ];
  const polygons = corners.map(([x, y]) => feature([box(x + 10, y + 10, 20), box(x + 13, y + 13, 2)]));
  const rings = corners.map((origin) => naiveRasterize(polygons, { ...WINDOW, origin }));
  return {
    corners,
    rings,
    draw: (ctx) => rasterize(ctx, polygons, { width: WIDTH, height }),
    async expectWindows(image, define, tolerance?) {
      const { data } = await image.view();
      const windows = corners.map(([left, top]) => grid(WINDOW, (x, y) => data[(top + y) * WIDTH + left + x]).data);
      image.dispose();
      expectClose(
        windows,
        rings.map((ring, k) => define(ring, k).data),
        tolerance,
      );
    },
  };
}

const onGpu = (body) => scope(contexts.gpu, body);

test('the device has WebGPU’s default limits', () => {
  const { maxStorageBufferBindingSize, maxStorageBuffersPerShaderStage } = contexts.gpu.device.limits;
  expect([maxStorageBufferBindingSize, maxStorageBuffersPerShaderStage]).toEqual([2 ** 27, 8]);
});

describe('at 8192 × 8192', () => {
  const { corners, rings, draw, expectWindows } = createScene(8192);

  test('rasterize, expandLabels and measure', () =>
    onGpu(async (ctx) => {
      const labels = await expandLabels(ctx, await draw(ctx), { distance: 3 });
      const expected = rings.map((ring) => naiveMeasure(masks.expandLabels(ring, 3)));
      expectClose(await measure(ctx, labels, labels), {
        area: expected.map(({ area }) => area[0]),
        centroidY: expected.map(({ centroidY }, k) => corners[k][1] + centroidY[0]),
        channels: [{ sum: expected.map(({ area }, k) => (k + 1) * area[0]) }],
      });
      await expectWindows(labels, (ring) => masks.expandLabels(ring, 3));
    }));

  test('normalizePercentile', () =>
    onGpu(async (ctx) => {
      const scaled = await normalizePercentile(ctx, await draw(ctx), { lower: 0, upper: 1 });
      await expectWindows(scaled, (ring) => mapValues(ring, (label) => label / 3), { absolute: 1e-6 });
    }));

  test('distanceTransform', () =>
    onGpu(async (ctx) =>
      expectWindows(await distanceTransform(ctx, await draw(ctx)), masks.distanceTransform, { relative: 3e-7 }),
    ));
});

// The same two bindings for half the work.
describe('just past 128 MiB', () => {
  const { draw, expectWindows } = createScene(4160);

  test('gaussian and connectedComponents', () =>
    onGpu(async (ctx) => {
      const labels = await draw(ctx);
      await expectWindows(await gaussian(ctx, labels, { sigma: 0.3 }), (ring) => filters.gaussian(ring, 0.3), {
        absolute: 1e-6,
      });
      await expectWindows(await connectedComponents(ctx, labels), (ring) => ring);
    }));

  test('fillHoles and segmentGlobal', () =>
    onGpu(async (ctx) => {
      const image = await fillHoles(ctx, await draw(ctx));
      const cells = await segmentGlobal(ctx, image, { speckleRadius: 1, dilation: 1, peakRadius: 2 });
      const regionOf = (ring) => masks.dilate(masks.erode(masks.fillHoles(ring), 1), 1);
      await expectWindows(cells, (ring, k) => mapValues(regionOf(ring), (isIn) => isIn * (k + 1)));
    }));
});
