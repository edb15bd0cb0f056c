// The steps of threshold segmentation, which whole images and the tiles of a slide share.
import { checkInteger, checkNumber } from '../../core/checks.js';
import type { Rect } from '../../core/pixels.js';
import type { Work } from '../../runtime/work.js';
import { squaredDistances } from '../distance/nearest.js';
import { MAX_PEAK_RADIUS } from '../filters/find-peaks.js';
import { findLocalMaxima, type Maxima } from '../filters/local-maxima.js';
import { invertBits, type Bits } from '../masks/bits.js';
import { dilateBits, erodeBits } from '../masks/morphology.js';

export interface SegmentParameters {
  /** How far cells reach beyond their cores. Default 4. */
  dilation: number;
  /** The least distance between two cells' seeds, and from a seed to the border. Default 10. */
  minDistance: number;
  /** A seed is the deepest point of the cores within this radius. Default 7. */
  peakRadius: number;
  /** Foreground too thin for a disk of this radius is dropped. At least 1. Default 4. */
  speckleRadius: number;
}

export function checkParameters(options: Partial<SegmentParameters>): SegmentParameters {
  return {
    dilation: checkNumber('dilation', options.dilation ?? 4, 0),
    minDistance: checkInteger('minDistance', options.minDistance ?? 10, 0),
    peakRadius: checkNumber('peakRadius', options.peakRadius ?? 7, 0, MAX_PEAK_RADIUS),
    speckleRadius: checkNumber('speckleRadius', options.speckleRadius ?? 4, 1),
  };
}

export function findCore(work: Work, foreground: Bits, { speckleRadius }: SegmentParameters): Bits {
  return dilateBits(work, erodeBits(work, foreground, speckleRadius), speckleRadius - 1);
}

/** Local maxima of the squared distance to the background. A core without any background has none. */
export async function findSeedCandidates(
  work: Work,
  core: Bits,
  within: Rect,
  { peakRadius }: SegmentParameters,
): Promise<Maxima> {
  const depth = squaredDistances(work, invertBits(work, core));
  const keys = { low: 1, high: 0xfffffffe, outside: false };
  const maxima = await findLocalMaxima(work, depth, { within, radius: peakRadius, keys, aboveMinimum: false });
  depth.dispose();
  return maxima;
}

/** Points as pairs of position and label, labelled from 1 in their order. */
export function numberPoints(points: Float64Array, width: number): Uint32Array {
  return new Uint32Array(points.length).map((_, at) =>
    at % 2 === 0 ? points[at + 1] * width + points[at] : (at + 1) / 2,
  );
}
