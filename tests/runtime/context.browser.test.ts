import {
  createContext,
  dilate,
  expandLabels,
  gaussian,
  measure,
  rasterize,
  renderLabels,
  scope,
  segmentGlobal,
  segmentLocal,
  upload,
} from 'cytotile';
import { describe, expect, test } from 'vitest';
import { box, feature } from '../ops/naive/polygons.js';
import { compute, countersDuring, expectClose } from '../support/compare.js';
import { BACKENDS, useContexts } from '../support/contexts.js';
import { range, sketch } from '../support/grid.js';
import { cellImage } from '../support/random-images.js';
import { runSmallJob } from './small-job.js';

const contexts = useContexts();
const dot = sketch('..1..');
const DILATED = [0, 1, 1, 1, 0];
const grow = (ctx, mask = dot) => dilate(ctx, mask, { radius: 1 });
const DISPOSED = { code: 'disposed' };

describe('createContext', () => {
  const offering = (info) => ({
    requestAdapter: async () =>
      info && { info, requestDevice: async () => (await navigator.gpu.requestAdapter()).requestDevice() },
  });

  test('says which back end it took, and why', () => {
    expect(contexts.cpu).toMatchObject({
      backend: 'cpu',
      adapter: null,
      device: null,
      reason: expect.stringContaining('CPU'),
    });
    expect(contexts.gpu).toMatchObject({ backend: 'gpu', adapter: expect.any(String), device: expect.any(GPUDevice) });
  });

  test.each([
    ['a hardware adapter', { vendor: 'a maker of GPUs' }, 'gpu', 'hardware'],
    ['a software adapter', { architecture: 'swiftshader' }, 'cpu', 'software'],
    ['no adapter', null, 'cpu', 'no adapter'],
  ])('auto, with %s', async (_, info, backend, words) => {
    using ctx = await createContext({ gpu: offering(info) });
    expect(ctx).toMatchObject({ backend, reason: expect.stringContaining(words) });
  });

  test('gpu never falls back', () =>
    expect(createContext({ backend: 'gpu', gpu: offering(null) })).rejects.toMatchObject({ code: 'gpu-unavailable' }));

  test.each([{ backend: 'webgl' }, { device: {} }, { poolBytes: -1 }])('refuses %j', (options) =>
    expect(createContext(options)).rejects.toMatchObject({ code: 'invalid-argument' }),
  );

  test('a borrowed device outlives the context', async () => {
    const { device } = contexts.gpu;
    const ctx = await createContext({ device });
    expect(ctx.device).toBe(device);
    const result = await grow(ctx);
    expectClose((await result.read()).data, DILATED);
    ctx.dispose();
    expect(ctx.stats.gpuBytesInUse).toBe(0);
    await expect(result.read()).rejects.toMatchObject(DISPOSED);
    expectClose(await compute(contexts.gpu, grow), DILATED);
  });

  test('its own device ends with it, and so does a running call', async () => {
    const ctx = await createContext({ backend: 'gpu' });
    const reading = (await upload(ctx, dot)).read();
    const running = measure(ctx, dot);
    ctx.dispose();
    await Promise.all([reading, running].map((call) => expect(call).rejects.toMatchObject(DISPOSED)));
    expect((await ctx.device.lost).reason).toBe('destroyed');
  });

  test('works without a pool', async () => {
    using ctx = await createContext({ device: contexts.gpu.device, poolBytes: 0 });
    expectClose(await compute(ctx, async (inner) => grow(inner, await grow(inner))), [1, 1, 1, 1, 1]);
  });
});

describe.each(BACKENDS)('results on the %s', (backend) => {
  const bytesInUse = () => contexts[backend].stats.gpuBytesInUse + contexts[backend].stats.hostBytesInUse;

  test('`using` frees an image and a picture', async () => {
    {
      using mask = await grow(contexts[backend]);
      using picture = await renderLabels(contexts[backend], mask);
      expect(picture.width).toBe(5);
      expect(bytesInUse()).toBeGreaterThan(0);
    }
    expect(bytesInUse()).toBe(0);
  });

  test('a scope frees all but what it returns', async () => {
    let dropped;
    const { nested } = await scope(contexts[backend], async (ctx) => {
      dropped = await grow(ctx);
      return { nested: [await grow(ctx), await scope(ctx, (inner) => renderLabels(inner, dot))] };
    });
    await expect(dropped.read()).rejects.toMatchObject(DISPOSED);
    expectClose((await nested[0].read()).data, DILATED);
    expect((await nested[1].read()).data).toHaveLength(20);
    for (const result of nested) result.dispose();
  });

  test('a scope that throws frees everything, also what a call still running makes later', async () => {
    let running;
    const failing = scope(contexts[backend], async (ctx) => {
      await grow(ctx);
      running = segmentGlobal(ctx, dot);
      throw new RangeError('from the body');
    });
    await expect(failing).rejects.toThrow(RangeError);
    await Promise.allSettled([running]);
    expect(bytesInUse()).toBe(0);
  });

  test('a scope leaves the results of others alone', async () => {
    const [outside] = await Promise.all([grow(contexts[backend]), compute(contexts[backend], grow)]);
    await compute(contexts[backend], (ctx) => grow(ctx, outside));
    expectClose((await outside.read()).data, DILATED);
    outside.dispose();
  });

  test('disposing twice frees once, and a read that has begun still ends', () =>
    scope(contexts[backend], async (ctx) => {
      const result = await grow(ctx);
      const reading = result.read();
      result.dispose();
      result.dispose();
      const others = await Promise.all(
        [1, 2].map((value) => upload(ctx, { ...dot, data: new Uint8Array(5).fill(value) })),
      );
      expectClose([await reading, await others[0].read()], [{ data: DILATED }, { data: [1, 1, 1, 1, 1] }]);
      await expect(result.view()).rejects.toMatchObject(DISPOSED);
    }));

  test('read gives a copy, or fills the caller’s array and nothing around it', () =>
    scope(contexts[backend], async (ctx) => {
      const result = await grow(ctx);
      (await result.read()).data.fill(7);
      const memory = new Uint8Array(8).fill(9);
      await result.read(memory.subarray(1, 6));
      expectClose(memory, [9, ...DILATED, 9, 9]);
      expect(await result.view()).toEqual(await result.read());
      await expect(result.read(new Uint16Array(5))).rejects.toMatchObject({ code: 'invalid-argument' });
    }));

  test('ImageData and ImageBitmap are three planes, and a view of a larger array is read in place', async () => {
    const rgba = new ImageData(Uint8ClampedArray.of(1, 2, 3, 255, 4, 5, 6, 255), 2, 1);
    const view = { data: Uint8Array.of(9, 1, 4, 2, 5, 3, 6, 9).subarray(1, 7), width: 2, height: 1, channels: 3 };
    for (const image of [rgba, await createImageBitmap(rgba), view]) {
      expectClose(await compute(contexts[backend], (ctx) => upload(ctx, image)), [1, 4, 2, 5, 3, 6]);
    }
  });

  test('more dispatches than one submission holds keep their own parameters', async () => {
    const image = { data: Float32Array.from(range(150)), width: 1, height: 1, channels: 150 };
    expectClose(await compute(contexts[backend], (ctx) => gaussian(ctx, image, { sigma: 0 })), image.data);
  });
});

describe('traffic with the GPU', () => {
  const image = cellImage({ width: 200, height: 150 }, 1, { radius: 12 });
  const bytes = image.data.byteLength;

  test('rasterize → expandLabels → measure waits at most twice and reads back no image', async () => {
    const polygons = range(20).map((i) => feature([box(9 * i, 7 * i, 5)]));
    const { readbacks, bytesRead } = await countersDuring(contexts.gpu, () =>
      scope(contexts.gpu, async (ctx) => {
        const labels = await expandLabels(ctx, await rasterize(ctx, polygons, image), { distance: 2 });
        expect((await measure(ctx, labels, image)).count).toBe(20);
      }),
    );
    expect(readbacks).toBeLessThanOrEqual(2);
    expect(bytesRead).toBeLessThan(bytes / 32);
  });

  test.each([
    ['segmentGlobal', (ctx) => segmentGlobal(ctx, image)],
    ['segmentLocal', (ctx) => segmentLocal(ctx, image, { step: 4, blockSize: 21, offset: 0.2 })],
  ])('%s uploads the image once and waits at most four times', async (_, segment) => {
    const { readbacks, bytesUploaded } = await countersDuring(contexts.gpu, () =>
      scope(contexts.gpu, async (ctx) => expect((await segment(ctx)).count).toBeGreaterThan(1)),
    );
    expect(readbacks).toBeLessThanOrEqual(4);
    expect(bytesUploaded).toBeLessThan(1.2 * bytes);
  });
});

test('the CPU back end works in a Web Worker', async () => {
  const worker = new Worker(new URL('./cpu-worker.ts', import.meta.url), { type: 'module' });
  const reply = new Promise((resolve, reject) => Object.assign(worker, { onmessage: resolve, onerror: reject }));
  const { data } = await reply.finally(() => worker.terminate());
  expectClose(data, await runSmallJob(contexts.cpu));
  expect(data.count).toBe(2);
});
