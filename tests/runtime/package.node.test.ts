import { expect, test, vi } from 'vitest';

const BROWSER_GLOBALS = `window self document navigator location Worker ImageData ImageBitmap OffscreenCanvas
  HTMLCanvasElement createImageBitmap GPUBufferUsage GPUShaderStage GPUMapMode GPUTextureUsage GPUDevice`.split(/\s+/);

test('importing the package touches no browser global', async () => {
  const touched = new Set();
  const originals = BROWSER_GLOBALS.map((name) => Object.getOwnPropertyDescriptor(globalThis, name));
  for (const name of BROWSER_GLOBALS) {
    Object.defineProperty(globalThis, name, { configurable: true, get: () => void touched.add(name) });
  }
  try {
    vi.resetModules();
    expect(await import('cytotile')).toHaveProperty('createContext');
  } finally {
    BROWSER_GLOBALS.forEach((name, i) =>
      originals[i] ? Object.defineProperty(globalThis, name, originals[i]) : Reflect.deleteProperty(globalThis, name),
    );
  }
  expect([...touched]).toEqual([]);
});

test('without WebGPU, auto takes the CPU and gpu is refused', async () => {
  const { createContext } = await import('cytotile');
  expect(await createContext()).toMatchObject({ backend: 'cpu', reason: expect.stringContaining('WebGPU') });
  await expect(createContext({ backend: 'gpu' })).rejects.toMatchObject({ code: 'gpu-unavailable' });
});

test('the CPU back end finds cells in Node', async () => {
  const [{ createContext }, { runSmallJob }] = await Promise.all([import('cytotile'), import('./small-job.js')]);
  const { centroidX, centroidY } = await runSmallJob(await createContext());
  expect([...centroidX, ...centroidY]).toEqual([17, 47, 17, 19]);
});

test('every operation runs in Node and frees its memory', async () => {
  const [{ createContext, scope }, catalogue] = await Promise.all([import('cytotile'), import('./catalogue.js')]);
  const ctx = await createContext();
  await scope(ctx, async (inner) => {
    for (const call of Object.values(catalogue.IMAGE_CALLS)) await call(inner, catalogue.createInputs());
    for (const call of Object.values(catalogue.SIZE_CALLS)) await call(inner, catalogue.SIZE);
  });
  expect(ctx.stats.hostBytesInUse).toBe(0);
});
