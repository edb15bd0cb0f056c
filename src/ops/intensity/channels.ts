import { checkInteger, checkNumbers, invalidArgument } from '../../core/checks.js';
import { checkSize } from '../../core/limits.js';
import { range } from '../../core/math.js';
import { wordCount } from '../../gpu/array.js';
import type { Context } from '../../runtime/context.js';
import type { ImageInput } from '../../runtime/image-input.js';
import type { Raster } from '../../runtime/raster.js';
import { operate, type Work } from '../../runtime/work.js';

export function checkChannels(channels: readonly number[], count: number): number[] {
  const chosen = checkNumbers('channels', channels).map((c, i) => checkInteger(`channels[${i}]`, c, 0, count - 1));
  if (chosen.length === 0) throw invalidArgument('channels', channels, 'a list of at least one channel');
  return chosen;
}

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
    checkChannels(channels, input.channels);
    checkSize('The result', input.width, input.height, channels.length);
    return copyChannels(work, input, channels);
  });
}
