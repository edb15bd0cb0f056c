import { checkInteger, checkNumber, checkOptions } from '../../core/checks.js';
import type { Context } from '../../runtime/context.js';
import type { ImageInput } from '../../runtime/image-input.js';
import type { Raster } from '../../runtime/raster.js';
import { operate, type Work } from '../../runtime/work.js';
import { distanceTransform } from '../distance/distance.js';
import { interiorOf } from '../filters/find-peaks.js';
import { checkWindow } from '../filters/median.js';
import { suppressNeighbours } from '../filters/suppress.js';
import { otsu } from '../intensity/statistics.js';
import { isAbove, packBits, unpackBits, type Bits } from '../masks/bits.js';
import { dilateBits } from '../masks/morphology.js';
import { growSeeds } from './grow.js';
import { thresholdLocally, type LocalThreshold } from './local-threshold.js';
import { checkParameters, findCore, findSeedCandidates, numberPoints, type SegmentParameters } from './steps.js';

export interface SegmentOptions extends Partial<SegmentParameters> {
  /** Also give the images of the steps, which the caller then disposes. Default false. */
  intermediates?: boolean;
}

export interface GlobalSegmentOptions extends SegmentOptions {
  /** Foreground lies above this. Default: Otsu's. */
  threshold?: number;
}

export type LocalSegmentOptions = SegmentOptions & Partial<LocalThreshold>;

export interface SegmentationSteps {
  /** Above the threshold. */
  foreground: Raster<'uint8'>;
  /** The foreground without speckles. */
  core: Raster<'uint8'>;
  /** The distance transform of `core`. */
  distance: Raster<'float32'>;
  /** The dilated core, which the cells share out. */
  region: Raster<'uint8'>;
}

/** Cells labelled 1…count. Label n grew from the seed (seeds[2n − 2], seeds[2n − 1]). */
export type Segmentation = Raster<'uint32'> & { count: number; seeds: Float64Array; intermediates?: SegmentationSteps };

async function splitForeground(
  work: Work,
  foreground: Bits,
  parameters: SegmentParameters,
  showSteps = false,
): Promise<Segmentation> {
  const core = findCore(work, foreground, parameters);
  const { found } = await findSeedCandidates(work, core, interiorOf(core, parameters.minDistance), parameters);
  const seeds = suppressNeighbours(found, parameters.minDistance);
  const region = dilateBits(work, core, parameters.dilation);
  const labels = await growSeeds(work, region, numberPoints(seeds, core.width));
  const count = seeds.length / 2;
  labels.candidates = new Uint32Array(count).map((_, i) => i + 1);
  if (!showSteps) return Object.assign(labels, { count, seeds });
  const masks = {
    foreground: unpackBits(work, foreground),
    core: unpackBits(work, core),
    region: unpackBits(work, region),
  };
  return Object.assign(labels, {
    count,
    seeds,
    intermediates: { ...masks, distance: await distanceTransform(work, masks.core) },
  });
}

/**
 * Finds bright cells in one channel: thresholds, drops speckles, puts a seed at each deepest point of what is left, and
 * gives every pixel to the seed with the shortest path. For brightfield, pass a channel of `separateStains`.
 */
export function segmentGlobal(
  ctx: Context,
  image: ImageInput,
  options: GlobalSegmentOptions = {},
): Promise<Segmentation & { threshold: number }> {
  return operate(ctx, async (work) => {
    checkOptions(options);
    const input = work.plane('image', image);
    const parameters = checkParameters(options);
    const threshold =
      options.threshold === undefined ? (await otsu(work, input))[0] : checkNumber('threshold', options.threshold);
    const foreground = packBits(work, input, isAbove(input.dtype, threshold));
    return Object.assign(await splitForeground(work, foreground, parameters, options.intermediates), { threshold });
  });
}

/** As `segmentGlobal`, for uneven backgrounds: the threshold at each pixel is the median around it plus `offset`. */
export function segmentLocal(
  ctx: Context,
  image: ImageInput,
  options: LocalSegmentOptions = {},
): Promise<Segmentation> {
  return operate(ctx, async (work) => {
    checkOptions(options);
    const input = work.plane('image', image);
    const parameters = checkParameters(options);
    const foreground = await thresholdLocally(work, input, {
      offset: checkNumber('offset', options.offset ?? 0.01),
      blockSize: checkWindow('blockSize', options.blockSize ?? 51),
      step: checkInteger('step', options.step ?? 1, 1),
    });
    return splitForeground(work, foreground, parameters, options.intermediates);
  });
}
