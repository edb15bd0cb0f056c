import { checkInteger, checkNumbers, invalidArgument } from '../../core/checks.js';
import { checkSize } from '../../core/limits.js';
import { range } from '../../core/math.js';
import { wordCount } from '../../gpu/array.js';
import type { Context } from '../../runtime/context.js';
import type { ImageInput } from '../../runtime/image-input.js';
import type { Raster } from '../../runtime/raster.js';
import { operate, type Work } from '../../runtime/work.js';

function copyChannels(work: Work, image: Raster, channels: readonly number[]): Raster {
  const result = work.raster(image.dtype, image, channels.length);
  channels.forEach((from, to) => {
    if (!work.onGpu) return result.host(to).set(image.host(from));
    const target = result.device(to);
    if (image.isOnHost) return work.gpu.write(target, image.host(from));
    const { buffer } = image.device(from);
    work.gpu.encode((encoder) => encoder.copyBufferToBuffer(buffer, 0, target.buffer, 0, 4 * wordCount(target)));
  });
  return result;
}

/** Copies an image to where the context computes, once for many operations. */
export function upload(ctx: Context, image: ImageInput): Promise<Raster> {
  return operate(ctx, (work) => {
    const input = work.input('image', image);
    return copyChannels(work, input, range(input.channels));
  });
}

/** A new image of these channels, in this order. */
export function selectChannels(ctx: Context, image: ImageInput, channels: readonly number[]): Promise<Raster> {
  return operate(ctx, (work) => {
    const input = work.input('image', image);
    checkNumbers('channels', channels).forEach((c, i) => checkInteger(`channels[${i}]`, c, 0, input.channels - 1));
    if (channels.length === 0) throw invalidArgument('channels', channels, 'a list of at least one channel');
    checkSize('The result', input.width, input.height, channels.length);
    return copyChannels(work, input, channels);
  });
}
