import { mat2d, vec2 } from 'gl-matrix';
import { checkInteger, checkNumber, checkOptions, checkPositive } from '../../core/checks.js';
import { checkSize } from '../../core/limits.js';
import { range } from '../../core/math.js';
import type { Size } from '../../core/pixels.js';
import { toCoordinates, type PointsInput } from '../../core/points.js';
import { createRandom } from '../../core/random.js';
import type { Context } from '../../runtime/context.js';
import type { ImageInput } from '../../runtime/image-input.js';
import type { Raster } from '../../runtime/raster.js';
import { operate } from '../../runtime/work.js';
import { warpAffine } from '../filters/warp-affine.js';
import { checkLimits, type Limits } from '../intensity/normalize.js';
import { CLIP, rescale } from '../intensity/rescale.js';

export interface AugmentOptions extends Partial<Size> {
  /** The same seed gives the same result, on either back end. Default 0. */
  seed?: number;
  /** With false, the result is a centred crop or pad. Default true. */
  enabled?: boolean;
  /** How often to scale, rotate freely and shift, rather than rotate by quarter turns. Default 0.5. */
  warpProbability?: number;
  /** Default [0.75, 1.25]. */
  scaleRange?: Limits;
  /** In radians. Default [0, 2π]. */
  angleRange?: Limits;
  /** The largest shift, as a fraction of what the scaled image overhangs the output. Default 0.5. */
  maxShift?: number;
  /** For each axis. Default 0.5. */
  flipProbability?: number;
  /** How often to change each channel to shift + factor · v. Default 0.5. */
  intensityProbability?: number;
  /** Default 0.1. */
  maxIntensityShift?: number;
  /** The factor is log-uniform between this and its inverse. Default 5. */
  maxIntensityFactor?: number;
  /** Leave out the points that land outside the output. Default false. */
  dropOutside?: boolean;
}

export interface Augmented {
  image: Raster<'float32'>;
  /** x, y, x, y, … */
  points: Float64Array;
  /** The index that each point had in the input. */
  kept: Uint32Array;
  /** From input to output coordinates, for `warpAffine`. */
  matrix: number[];
  /** For each channel. */
  intensity: { shift: number; factor: number }[];
}

const QUARTER_TURNS = [
  [1, 0, 0, 1, 0, 0],
  [0, 1, -1, 0, 0, 0],
  [-1, 0, 0, -1, 0, 0],
  [0, -1, 1, 0, 0, 0],
];

class Dice {
  private readonly random: () => number;

  constructor(seed: number) {
    this.random = createRandom(checkInteger('seed', seed));
  }

  between([low, high]: Limits): number {
    return low + (high - low) * this.random();
  }

  within(limit: number): number {
    return this.between([-limit, limit]);
  }

  happens(name: string, probability = 0.5): boolean {
    return this.random() < checkNumber(name, probability, 0, 1);
  }
}

function drawMatrix(dice: Dice, input: Size, output: Size, options: AugmentOptions): number[] {
  const scales = checkLimits('scaleRange', options.scaleRange ?? [0.75, 1.25]);
  const angles = checkLimits('angleRange', options.angleRange ?? [0, 2 * Math.PI]);
  const maxShift = checkNumber('maxShift', options.maxShift ?? 0.5, 0);
  checkPositive('scaleRange[0]', scales[0]);
  // Plain arrays keep gl-matrix in f64. The steps are listed from the last to the first.
  const matrix = mat2d.fromTranslation([], [(output.width - 1) / 2, (output.height - 1) / 2]) as number[];
  const flip = (): number => (dice.happens('flipProbability', options.flipProbability) ? -1 : 1);
  mat2d.scale(matrix, matrix, [flip(), flip()]);
  if (dice.happens('warpProbability', options.warpProbability)) {
    const scale = dice.between(scales);
    const shift = (axis: keyof Size): number => dice.within(maxShift * Math.max(0, scale * input[axis] - output[axis]));
    mat2d.translate(matrix, matrix, [shift('width'), shift('height')]);
    mat2d.rotate(matrix, matrix, dice.between(angles));
    mat2d.scale(matrix, matrix, [scale, scale]);
  } else {
    mat2d.multiply(matrix, matrix, QUARTER_TURNS[Math.floor(dice.between([0, 4]))]);
  }
  return mat2d.translate(matrix, matrix, [(1 - input.width) / 2, (1 - input.height) / 2]) as number[];
}

function drawIntensity(dice: Dice, channels: number, options: AugmentOptions): Augmented['intensity'] {
  const maxShift = checkNumber('maxIntensityShift', options.maxIntensityShift ?? 0.1, 0);
  const maxFactor = checkNumber('maxIntensityFactor', options.maxIntensityFactor ?? 5, 1);
  const changes = dice.happens('intensityProbability', options.intensityProbability) && options.enabled !== false;
  return range(channels).map(() =>
    changes ? { shift: dice.within(maxShift), factor: maxFactor ** dice.within(1) } : { shift: 0, factor: 1 },
  );
}

/** Seeded random geometry and intensity for training data. The points get the same geometry as the image. */
export function augment(
  ctx: Context,
  image: ImageInput,
  points: PointsInput = [],
  options: AugmentOptions = {},
): Promise<Augmented> {
  return operate(ctx, async (work) => {
    checkOptions(options);
    const input = work.input('image', image);
    const coordinates = toCoordinates('points', points);
    const { width = input.width, height = input.height } = options;
    checkSize('The result', width, height, input.channels);
    const dice = new Dice(options.seed ?? 0);
    const drawn = drawMatrix(dice, input, { width, height }, options);
    // Whole pixels, so that a crop blurs nothing.
    const centred = [
      1,
      0,
      0,
      1,
      Math.trunc((width - input.width) / 2) + 0,
      Math.trunc((height - input.height) / 2) + 0,
    ];
    const matrix = options.enabled === false ? centred : drawn;
    const intensity = drawIntensity(dice, input.channels, options);

    const warped = await warpAffine(work, input, { width, height, matrix });
    const maps = intensity.map(({ shift, factor }) => ({
      base: -shift / factor,
      divisor: 1 / factor,
      clip: CLIP.none,
    }));
    const moved = range(coordinates.length / 2).map(
      (i) => vec2.transformMat2d([], [coordinates[2 * i], coordinates[2 * i + 1]], matrix) as number[],
    );
    const isInside = ([x, y]: number[]): boolean => x > -0.5 && y > -0.5 && x < width - 0.5 && y < height - 0.5;
    const kept = range(moved.length).filter((i) => !options.dropOutside || isInside(moved[i]));
    return {
      image: rescale(work, warped, maps),
      points: Float64Array.from(kept.flatMap((i) => moved[i])),
      kept: Uint32Array.from(kept),
      matrix,
      intensity,
    };
  });
}
