import { checkInteger, checkOptions, invalidArgument } from '../../core/checks.js';
import type { Context } from '../../runtime/context.js';
import type { ImageInput } from '../../runtime/image-input.js';
import type { Raster } from '../../runtime/raster.js';
import { operate } from '../../runtime/work.js';
import { medianCpu } from './median.cpu.js';
import { medianGpu } from './median.gpu.js';

export interface MedianOptions {
  /** The side of the square window: odd, up to 511. Default 51. */
  size?: number;
}

export function checkWindow(name: string, size: number): number {
  if (checkInteger(name, size, 1, 511) % 2 === 0)
    throw invalidArgument(name, size, 'odd, so that the window has a centre');
  return size;
}

/**
 * The exact median of a square window, with reflected borders, in the image's own element type. The cost grows with the
 * window's side, not its area. NaN pixels are left out of each window and stay NaN.
 */
export function medianFilter(ctx: Context, image: ImageInput, options: MedianOptions = {}): Promise<Raster> {
  return operate(ctx, (work) => {
    const { size = 51 } = checkOptions(options);
    const input = work.input('image', image);
    checkWindow('size', size);
    return work.mapChannels(input.dtype, input, (result, channel) => {
      if (work.onGpu) medianGpu(work, input.device(channel), input, size, result.device(channel));
      else medianCpu(work, input, channel, size, result.host(channel));
    });
  });
}
