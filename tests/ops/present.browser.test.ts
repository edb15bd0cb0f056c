import { drawToCanvas, renderLabels, scope, toImageBitmap, toTexture } from 'cytotile';
import { describe, expect, test } from 'vitest';
import { countersDuring, expectClose } from '../support/compare.js';
import { BACKENDS, useContexts } from '../support/contexts.js';
import { grid, range, typed } from '../support/grid.js';

const contexts = useContexts();

/** Rows of 67 pixels need padding on their way to a texture. */
const labels = typed(
  Uint32Array,
  grid({ width: 67, height: 5 }, (x, y, i) => i % 11),
);

function pixelsOf(source) {
  const flat = new OffscreenCanvas(source.width, source.height).getContext('2d');
  flat.drawImage(source, 0, 0);
  return flat.getImageData(0, 0, source.width, source.height).data;
}

async function readTexture(device, texture) {
  const { width, height } = texture;
  const buffer = device.createBuffer({ size: 512 * height, usage: GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ });
  const encoder = device.createCommandEncoder();
  encoder.copyTextureToBuffer({ texture }, { buffer, bytesPerRow: 512 }, [width, height]);
  device.queue.submit([encoder.finish()]);
  await buffer.mapAsync(GPUMapMode.READ);
  const pixels = range(height).flatMap((y) => [...new Uint8Array(buffer.getMappedRange(512 * y, 4 * width))]);
  for (const resource of [buffer, texture]) resource.destroy();
  return pixels;
}

/** `show` gives the pixels that arrived. A canvas premultiplies, which costs a half-transparent colour a level or two. */
function expectShown(backend, opacity, show, tolerance = { absolute: opacity === 1 ? 0 : 2 }) {
  return scope(contexts[backend], async (ctx) => {
    const picture = await renderLabels(ctx, labels, { opacity });
    let shown;
    const counters = await countersDuring(ctx, async () => (shown = await show(ctx, picture)));
    expect(counters).toMatchObject({ readbacks: 0, bytesRead: 0 });
    expectClose(shown, (await picture.read()).data, tolerance);
  });
}

describe.each([1, 0.5])('a picture of opacity %d is shown without a read-back', (opacity) => {
  test.each(BACKENDS)('as an ImageBitmap on the %s', (backend) =>
    expectShown(backend, opacity, async (ctx, picture) => pixelsOf(await toImageBitmap(ctx, picture))),
  );

  test.each(BACKENDS)('on a canvas, in place of what it held, on the %s', (backend) =>
    expectShown(backend, opacity, async (ctx, picture) => {
      const canvas = document.createElement('canvas');
      canvas.getContext('2d').fillRect(0, 0, 99, 99);
      await drawToCanvas(ctx, picture, canvas);
      return pixelsOf(canvas);
    }),
  );

  test('on a WebGPU canvas', () =>
    expectShown('gpu', opacity, async (ctx, picture) => {
      const canvas = new OffscreenCanvas(1, 1);
      canvas.getContext('webgpu');
      await drawToCanvas(ctx, picture, canvas);
      return pixelsOf(canvas.transferToImageBitmap());
    }));

  test('as a new texture', () =>
    expectShown('gpu', opacity, async (ctx, picture) => readTexture(ctx.device, await toTexture(ctx, picture)), {}));

  test('in the caller’s texture', () =>
    expectShown(
      'gpu',
      opacity,
      async (ctx, picture) => {
        const usage = GPUTextureUsage.COPY_DST | GPUTextureUsage.COPY_SRC;
        const into = ctx.device.createTexture({ size: [67, 5], format: 'rgba8unorm', usage });
        await toTexture(ctx, picture, { into });
        return readTexture(ctx.device, into);
      },
      {},
    ));
});

test('the CPU back end has no textures', () =>
  scope(contexts.cpu, async (ctx) =>
    expect(toTexture(ctx, await renderLabels(ctx, labels))).rejects.toMatchObject({ code: 'gpu-unavailable' }),
  ));
