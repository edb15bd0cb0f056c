import { checkInteger, checkNumber, checkOptions } from '../../core/checks.js';
import { grow, intersect, rectOf, type Rect, type Size } from '../../core/pixels.js';
import type { Context } from '../../runtime/context.js';
import type { ImageInput } from '../../runtime/image-input.js';
import { operate } from '../../runtime/work.js';
import { isAbove } from '../masks/bits.js';
import { findLocalMaxima } from './local-maxima.js';
import { suppressNeighbours } from './suppress.js';

export interface PeakOptions {
  /** Peaks are at least this far apart along x or y, and from the border. Default 1. */
  minDistance?: number;
  /** A peak is the maximum over a disk of this radius, up to 256. Default 1.5, which is a 3 × 3 window. */
  radius?: number;
  /** Peaks must exceed this. Default: the image's minimum. */
  threshold?: number;
}

export const MAX_PEAK_RADIUS = 256;

/** The image without its outer `margin` rows and columns. */
export function interiorOf(size: Size, margin: number): Rect {
  return intersect(grow(rectOf(size), -margin), rectOf(size));
}

/** Local maxima as x, y, x, y, …, the highest first. Of two that are too near, the higher stays, or the earlier. */
export function findPeaks(ctx: Context, image: ImageInput, options: PeakOptions = {}): Promise<Float64Array> {
  return operate(ctx, async (work) => {
    checkOptions(options);
    const { minDistance = 1, radius = 1.5, threshold } = options;
    const input = work.plane('image', image);
    const { found } = await findLocalMaxima(work, input, {
      within: interiorOf(input, checkInteger('minDistance', minDistance, 0)),
      radius: checkNumber('radius', radius, 0, MAX_PEAK_RADIUS),
      keys: isAbove(input.dtype, threshold === undefined ? -Infinity : checkNumber('threshold', threshold)),
      aboveMinimum: threshold === undefined,
    });
    return suppressNeighbours(found, minDistance);
  });
}
