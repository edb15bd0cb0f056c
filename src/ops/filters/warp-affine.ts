import { mat2d } from 'gl-matrix';
import warp from '../../../shaders/filters/warp.wgsl';
import { checkNumbers, invalidArgument } from '../../core/checks.js';
import { checkSize } from '../../core/limits.js';
import { clamp, range } from '../../core/math.js';
import type { PixelArray, Size } from '../../core/pixels.js';
import type { Context } from '../../runtime/context.js';
import type { ImageInput } from '../../runtime/image-input.js';
import type { Raster } from '../../runtime/raster.js';
import { operate, type Work } from '../../runtime/work.js';

export interface WarpOptions extends Partial<Size> {
  /** [a, b, c, d, tx, ty] as gl-matrix's `mat2d`: source (x, y) goes to (a·x + c·y + tx, b·x + d·y + ty). */
  matrix: ArrayLike<number>;
}

/** For each output column and then each row, its part of the source's x and y. */
function sourceParts([a, b, c, d, tx, ty]: number[], { width, height }: Size): Float64Array {
  const parts = [...range(width).map((x) => [a * x, b * x]), ...range(height).map((y) => [c * y + tx, d * y + ty])];
  // The sine of a half turn is not quite 0; without this, such a turn would blur and spread NaN.
  const snap = (value: number): number => (Math.abs(value - Math.round(value)) < 1e-9 ? Math.round(value) : value);
  return Float64Array.from(parts.flat(), (value) => clamp(snap(value), -(2 ** 29), 2 ** 29));
}

function warpCpu(
  values: PixelArray,
  source: Size,
  parts: Float64Array,
  { width, height }: Size,
  result: Float32Array,
): void {
  const sample = (x: number, y: number, weight: number): number =>
    weight > 0 && x >>> 0 < source.width && y >>> 0 < source.height ? weight * values[y * source.width + x] : 0;
  for (let y = 0, i = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const sourceX = parts[2 * x] + parts[2 * (width + y)];
      const sourceY = parts[2 * x + 1] + parts[2 * (width + y) + 1];
      const left = Math.floor(sourceX) | 0;
      const top = Math.floor(sourceY) | 0;
      const u = sourceX - left;
      const v = sourceY - top;
      const upper = sample(left, top, (1 - u) * (1 - v)) + sample(left + 1, top, u * (1 - v));
      result[i++] = upper + sample(left, top + 1, (1 - u) * v) + sample(left + 1, top + 1, u * v);
    }
  }
}

function warpGpu(work: Work, image: Raster, parts: Float64Array, result: Raster): void {
  const wholes = work.upload(Int32Array.from(parts, Math.floor));
  const fractions = work.upload(Float32Array.from(parts, (part) => part - Math.floor(part)));
  const args = { wholes, fractions, source_width: image.width, source_height: image.height };
  for (const c of range(image.channels)) {
    work.launch(warp, [result.width, result.height], { ...args, image: image.device(c), result: result.device(c) });
  }
}

/** Resamples each channel bilinearly, by default at the same size. What lies outside the source counts as 0. */
export function warpAffine(ctx: Context, image: ImageInput, options: WarpOptions): Promise<Raster<'float32'>> {
  return operate(ctx, (work) => {
    const input = work.input('image', image);
    const matrix = checkNumbers('matrix', options?.matrix, 6);
    const { width = input.width, height = input.height } = options;
    checkSize('The result', width, height, input.channels);
    const inverse = mat2d.invert([], matrix) as number[] | null;
    if (!inverse?.every(Number.isFinite)) throw invalidArgument('matrix', matrix, 'invertible');
    const result = work.raster('float32', { width, height }, input.channels);
    const parts = sourceParts(inverse, result);
    if (work.onGpu) warpGpu(work, input, parts, result);
    else for (const c of range(input.channels)) warpCpu(input.host(c), input, parts, result, result.host(c));
    return result;
  });
}
