import { createContext, gaussian, measure, moments, upload, watershed } from 'cytotile';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { compute, expectClose } from '../support/compare.js';
import { sketch } from '../support/grid.js';

const image = sketch('1234', '5678');
const copy = (ctx, source = image) => gaussian(ctx, source, { sigma: 0 });

let device, ctx, uncaptured;

beforeEach(async () => {
  device = await (await navigator.gpu.requestAdapter()).requestDevice();
  ctx = await createContext({ device });
  uncaptured = [];
  device.addEventListener('uncapturederror', ({ error }) => uncaptured.push(error.message));
});

afterEach(() => {
  const { gpuBytesInUse, hostBytesInUse } = ctx.stats;
  ctx.dispose();
  device.destroy();
  expect({ gpuBytesInUse, hostBytesInUse, uncaptured }).toEqual({
    gpuBytesInUse: 0,
    hostBytesInUse: 0,
    uncaptured: [],
  });
});

/** The next buffer is an invalid one. */
function breakNextBuffer() {
  vi.spyOn(device, 'createBuffer').mockImplementationOnce((descriptor) =>
    device.createBuffer({ ...descriptor, usage: 0 }),
  );
}

/** As WebGPU runs out of memory: an invalid buffer, and an error in the innermost scope for such errors. */
function exhaustNextBuffer() {
  const { createBuffer, pushErrorScope, popErrorScope } = GPUDevice.prototype;
  const scopes = [];
  device.pushErrorScope = (filter) => pushErrorScope.call(device, scopes[scopes.push({ filter }) - 1].filter);
  device.popErrorScope = () => {
    const { error } = scopes.pop();
    return popErrorScope.call(device).then((found) => error ?? found);
  };
  vi.spyOn(device, 'createBuffer').mockImplementationOnce((descriptor) => {
    scopes.findLast(({ filter }) => filter === 'out-of-memory').error = new GPUOutOfMemoryError('No room.');
    device.pushErrorScope('validation');
    const buffer = createBuffer.call(device, { ...descriptor, usage: 0 });
    device.popErrorScope();
    return buffer;
  });
}

function breakNextShader() {
  vi.spyOn(device, 'createShaderModule').mockImplementationOnce(() => device.createShaderModule({ code: 'not WGSL' }));
}

describe.each([
  ['an invalid buffer', breakNextBuffer, 'gpu-validation'],
  ['an invalid shader', breakNextShader, 'gpu-validation'],
  ['no memory', exhaustNextBuffer, 'out-of-memory'],
])('with %s', (_, sabotage, code) => {
  test.each([
    ['an image', copy, image.data],
    ['numbers', (inner) => moments(inner, image), [{ sum: 36 }]],
  ])('a call that gives %s rejects, and works the next time', async (_, call, expected) => {
    using earlier = await upload(ctx, image);
    sabotage();
    await expect(call(ctx)).rejects.toMatchObject({ code });
    expectClose(await compute(ctx, call), expected);
    expectClose((await earlier.read()).data, image.data);
  });

  test('calls that run at the same time reject or are right', async () => {
    sabotage();
    const outcomes = await Promise.allSettled([1, 2, 3].map(() => compute(ctx, copy)));
    expect(outcomes[0].reason).toMatchObject({ code });
    for (const { value } of outcomes.filter(({ status }) => status === 'fulfilled')) expectClose(value, image.data);
  });
});

test.each([
  [breakNextBuffer, 'gpu-validation'],
  [exhaustNextBuffer, 'out-of-memory'],
])('a read that fails (%#) rejects, and works the next time', async (sabotage, code) => {
  using result = await copy(ctx);
  sabotage();
  await expect(result.view()).rejects.toMatchObject({ code });
  expectClose((await result.view()).data, image.data);
});

test('an input whose upload failed is uploaded again', async () => {
  using onHost = await watershed(ctx, image, image);
  exhaustNextBuffer();
  await expect(copy(ctx, onHost)).rejects.toMatchObject({ code: 'out-of-memory' });
  expectClose(await compute(ctx, (inner) => copy(inner, onHost)), image.data);
});

test('the viewer’s own errors on a shared device are not ours', async () => {
  const running = compute(ctx, copy);
  device.pushErrorScope('validation');
  device.createBuffer({ size: 4, usage: 0 });
  expect(await device.popErrorScope()).toBeInstanceOf(GPUValidationError);
  expectClose(await running, image.data);
});

describe('a lost device rejects', () => {
  const LOST = { code: 'device-lost' };

  test.each([true, false])(
    'later calls and the read of an earlier result (loss already reported: %s)',
    async (wait) => {
      using earlier = await copy(ctx);
      device.destroy();
      if (wait) await device.lost;
      await expect(earlier.read()).rejects.toMatchObject(LOST);
      await expect(copy(ctx)).rejects.toMatchObject(LOST);
    },
  );

  test('a call that fails well before the loss is reported', async () => {
    const late = await (await navigator.gpu.requestAdapter()).requestDevice();
    const report = late.lost.then((info) => new Promise((resolve) => setTimeout(resolve, 1000, info)));
    Object.defineProperty(late, 'lost', { value: report });
    using own = await createContext({ device: late, backend: 'gpu' });
    late.destroy();
    // Chromium says nothing against calls on a lost device; Firefox does.
    vi.spyOn(late, 'popErrorScope').mockResolvedValueOnce(new GPUValidationError('The buffer is invalid.'));
    await expect(copy(own)).rejects.toMatchObject(LOST);
  });

  test('a running call', async () => {
    const running = measure(ctx, image, image);
    device.destroy();
    await expect(running).rejects.toMatchObject(LOST);
  });
});
