import type { Context } from '../../runtime/context.js';
import type { ImageInput } from '../../runtime/image-input.js';
import type { Raster } from '../../runtime/raster.js';
import { operate } from '../../runtime/work.js';
import { distanceTransform } from '../distance/distance.js';
import { scatter } from '../distance/scatter.js';
import { findPeaks } from '../filters/find-peaks.js';
import { gaussian } from '../filters/gaussian.js';
import { moments } from '../intensity/statistics.js';
import { threshold } from '../masks/threshold.js';
import { numberPoints } from './steps.js';

export interface Origins {
  /** x, y, x, y, …, the deepest first. */
  points: Float64Array;
  /** 1 at each point. */
  mask: Raster<'uint8'>;
}

/**
 * The centres of bright blobs: with g the image blurred by sigma 1 and s its deviation, the peaks above s of the
 * distance transform of g > 3s. Since s is compared with distances, the image should be scaled to [0, 1].
 */
export function findOrigins(ctx: Context, image: ImageInput): Promise<Origins> {
  return operate(ctx, async (work) => {
    const blurred = await gaussian(work, work.plane('image', image), { sigma: 1, border: 'nearest' });
    const [{ std }] = await moments(work, blurred);
    let points: Float64Array = new Float64Array();
    if (std > 0) {
      const depth = await distanceTransform(work, await threshold(work, blurred, { threshold: 3 * std }));
      const [{ max }] = await moments(work, depth);
      // Without any background every pixel is infinitely deep, and none stands out.
      if (max < Infinity) points = await findPeaks(work, depth, { minDistance: 5, threshold: std });
    }
    const marked = scatter(work, blurred, numberPoints(points, blurred.width));
    return { points, mask: await threshold(work, marked, { threshold: 0 }) };
  });
}
