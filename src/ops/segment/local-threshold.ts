import subsampleKernel from '../../../shaders/filters/subsample.wgsl';
import aboveBackground from '../../../shaders/segment/above-background.wgsl';
import { firstKeyWhere, valueOfKey } from '../../core/keys.js';
import { viewAs } from '../../core/pixels.js';
import type { Raster } from '../../runtime/raster.js';
import type { Work } from '../../runtime/work.js';
import { medianFilter } from '../filters/median.js';
import { createBits, launchWords, type Bits } from '../masks/bits.js';

export interface LocalThreshold {
  /** How far above the local median foreground lies, in the image's own units. Default 0.01. */
  offset: number;
  /** The window of the median, in subsampled pixels; odd. Default 51. */
  blockSize: number;
  /** Take the median over every `step`-th row and column only. Default 1. */
  step: number;
}

function subsample(work: Work, image: Raster, step: number): Raster {
  const [width, height] = [Math.ceil(image.width / step), Math.ceil(image.height / step)];
  const result = work.raster(image.dtype, { width, height });
  if (work.onGpu) {
    work.map(subsampleKernel, result.device(), { image: image.device(), width, source_width: image.width, step });
    return result;
  }
  const [values, picked] = [image.host(), result.host()];
  for (let y = 0; y < height; y++)
    for (let x = 0; x < width; x++) picked[y * width + x] = values[(y * image.width + x) * step];
  return result;
}

/** For each column and then each row: two positions in the small image, and the second one's weight as a float. */
function enlargementTaps(small: Raster, large: Raster): Uint32Array {
  const taps = new Uint32Array(3 * (large.width + large.height));
  const weights = viewAs('float32', taps);
  let at = 0;
  for (const axis of ['width', 'height'] as const) {
    const last = small[axis] - 1;
    const mirror = (i: number): number => Math.max(0, last - Math.abs(last - Math.abs(i)));
    for (let i = 0; i < large[axis]; i++, at += 3) {
      const position = ((i + 0.5) * small[axis]) / large[axis] - 0.5;
      taps[at] = mirror(Math.floor(position));
      taps[at + 1] = mirror(Math.ceil(position));
      weights[at + 2] = position - Math.floor(position);
    }
  }
  return taps;
}

/** Rounds each step to f32 as the shader does, so that both decide alike. */
function compareCpu(image: Raster, background: Raster, taps: Uint32Array, offset: number, bits: Bits): void {
  const { width, height, stride } = bits;
  const [values, levels, weights] = [image.host(), background.host(), viewAs('float32', taps)];
  const words = bits.words.host().fill(0);
  const f32 = Math.fround;
  const mix = (from: number, to: number, weight: number): number =>
    f32(f32(from) + f32(f32(f32(to) - f32(from)) * weight));
  for (let y = 0; y < height; y++) {
    const row = 3 * (width + y);
    const [upper, lower] = [taps[row] * background.width, taps[row + 1] * background.width];
    for (let x = 0; x < width; x++) {
      const above = mix(levels[upper + taps[3 * x]], levels[upper + taps[3 * x + 1]], weights[3 * x + 2]);
      const below = mix(levels[lower + taps[3 * x]], levels[lower + taps[3 * x + 1]], weights[3 * x + 2]);
      if (f32(f32(values[y * width + x]) - mix(above, below, weights[row + 2])) > offset)
        words[y * stride + (x >> 5)] |= 1 << x;
    }
  }
}

export async function thresholdLocally(
  work: Work,
  image: Raster,
  { offset, blockSize, step }: LocalThreshold,
): Promise<Bits> {
  const background = await medianFilter(work, step === 1 ? image : subsample(work, image, step), { size: blockSize });
  const taps = enlargementTaps(background, image);
  // Rounded down, so that a comparison in f32 decides as one with the exact offset would.
  const margin = valueOfKey('float32', firstKeyWhere('float32', (value) => value > offset) - 1);
  const bits = createBits(work, image);
  if (!work.onGpu) compareCpu(image, background, taps, margin, bits);
  else {
    const args = { image: image.device(), background: background.device(), background_width: background.width };
    launchWords(work, aboveBackground, bits, { ...args, taps: work.upload(taps), offset: margin });
  }
  return bits;
}
