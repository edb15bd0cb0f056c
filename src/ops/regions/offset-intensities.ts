import offsetKernel from '../../../shaders/regions/offset.wgsl';
import { checkNumber, checkOptions, checkPositive } from '../../core/checks.js';
import type { Context } from '../../runtime/context.js';
import type { ImageInput } from '../../runtime/image-input.js';
import type { Raster } from '../../runtime/raster.js';
import { operate } from '../../runtime/work.js';
import { squaredDistances } from '../distance/nearest.js';
import { gaussian, MAX_SIGMA } from '../filters/gaussian.js';
import { CLIP, rescale } from '../intensity/rescale.js';
import { moments } from '../intensity/statistics.js';
import { isAbove, packBits } from '../masks/bits.js';

export interface OffsetOptions {
  /** The scale of the background. Default: `scale`, or 40. */
  sigma?: number;
  /** The objects' scale, as for `analyzeRegions`. */
  scale?: number;
}

/**
 * Subtracts the local background, so that objects are positive and the rest is negative: the input of
 * `analyzeRegions`. A flat image gives zeros.
 */
export function offsetIntensities(
  ctx: Context,
  image: ImageInput,
  options: OffsetOptions = {},
): Promise<Raster<'float32'>> {
  return operate(ctx, async (work) => {
    checkOptions(options);
    const input = work.plane('image', image);
    const name = options.sigma === undefined ? 'scale' : 'sigma';
    const sigma = checkNumber(name, checkPositive(name, options.sigma ?? options.scale ?? 40), 0, MAX_SIGMA);
    const [{ min, max, std }] = await moments(work, input);
    const scaled = rescale(work, input, [{ base: min, divisor: max - min, clip: CLIP.none }]);
    if (!(max > min)) return scaled;

    const ceiling = (3 * std) / (max - min);
    const depth = squaredDistances(work, packBits(work, input, isAbove(input.dtype, min + 3 * std)));
    // min(g, ceiling), in units of the ceiling.
    const clipped = await gaussian(work, rescale(work, input, [{ base: min, divisor: 3 * std, clip: CLIP.toUnit }]), {
      sigma,
    });
    const plain = await gaussian(work, scaled, { sigma });
    const result = await gaussian(work, scaled, { sigma: Math.SQRT2 });
    if (work.onGpu) {
      const arrays = {
        plain: plain.device(),
        clipped: clipped.device(),
        depth: depth.device(),
        result: result.device(),
      };
      work.launch(offsetKernel, result.length, { ...arrays, sigma, ceiling });
      return result;
    }
    const [values, near, far, squares] = [result.host(), plain.host(), clipped.host(), depth.host()];
    for (let i = 0; i < values.length; i++) {
      const weight = (Math.max(sigma - Math.sqrt(squares[i]), 0) / sigma) ** 2;
      values[i] -= (1 - weight) * ceiling * far[i] + weight * near[i];
    }
    return result;
  });
}
