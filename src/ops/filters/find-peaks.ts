import { checkInteger, checkNumber, checkOptions } from '../../core/checks.js';
import { GrowingArray } from '../../core/growing-array.js';
import { grow, intersect, rectOf, type Rect, type Size } from '../../core/pixels.js';
import type { Context } from '../../runtime/context.js';
import type { ImageInput } from '../../runtime/image-input.js';
import { operate } from '../../runtime/work.js';
import { isAbove } from '../masks/bits.js';
import { findLocalMaxima } from './local-maxima.js';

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

/** Takes candidates (x, y, value) by falling value, ties row by row, and drops those too near one taken. Gives x, y. */
export function suppressNeighbours(candidates: Float64Array, minDistance: number): Float64Array {
  const order = new Uint32Array(candidates.length / 3).map((_, i) => 3 * i);
  order.sort(
    (a, b) =>
      candidates[b + 2] - candidates[a + 2] || candidates[a + 1] - candidates[b + 1] || candidates[a] - candidates[b],
  );
  const side = Math.max(minDistance, 1);
  const columns = order.reduce((most, at) => Math.max(most, Math.floor(candidates[at] / side)), 0) + 3;
  // A square of the grid holds one peak at most, since any two in it would be too near.
  const grid = new Map<number, number>();
  const kept = new GrowingArray(Float64Array);
  for (const at of order) {
    const [x, y] = [candidates[at], candidates[at + 1]];
    const square = Math.floor(y / side) * columns + Math.floor(x / side);
    let crowded = false;
    for (let k = 0; k < 9 && !crowded && side > 1; k++) {
      const other = grid.get(square + (Math.floor(k / 3) - 1) * columns + (k % 3) - 1);
      crowded =
        other !== undefined && Math.abs(candidates[other] - x) < side && Math.abs(candidates[other + 1] - y) < side;
    }
    if (crowded) continue;
    if (side > 1) grid.set(square, at);
    kept.push(x);
    kept.push(y);
  }
  return kept.view().slice();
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
