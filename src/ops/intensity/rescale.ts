import rescaleKernel from '../../../shaders/intensity/rescale.wgsl';
import { keyBits, keyOf, keyRange, valueOfKey } from '../../core/keys.js';
import { clamp } from '../../core/math.js';
import { viewAs, type DType, type PixelArray } from '../../core/pixels.js';
import type { Raster } from '../../runtime/raster.js';
import type { Work } from '../../runtime/work.js';
import { lookUpLevels } from './levels.cpu.js';

export const CLIP = { none: 0, belowZero: 1, toUnit: 2 } as const;

/** v ↦ (v − base) / divisor, where a divisor of 0 counts as 1. */
export interface LinearMap {
  base: number;
  divisor: number;
  clip: (typeof CLIP)[keyof typeof CLIP];
}

export function applyMap({ base, divisor, clip }: LinearMap, value: number): number {
  return clamp(
    (value - base) / (divisor || 1),
    clip === CLIP.none ? -Infinity : 0,
    clip === CLIP.toUnit ? 1 : Infinity,
  );
}

/** The map as the kernel takes it. */
export function encodeMap(
  dtype: DType,
  { base, divisor, clip }: LinearMap,
): Record<'base' | 'remainder' | 'scale' | 'clip' | 'exponent', number> {
  const key = clamp(keyOf(dtype, dtype === 'float32' ? base : Math.round(base)), ...keyRange(dtype));
  // At the ends of f32's range a difference or the scale would not fit, so values are first moved towards the middle.
  const span = Math.abs(divisor || 1);
  const exponent = dtype !== 'float32' ? 0 : span > 2 ** 100 ? -64 : span < 2 ** -100 && Math.abs(base) < 1 ? 64 : 0;
  const factor = 2 ** exponent;
  const remainder = (base - valueOfKey(dtype, key)) * factor;
  return { base: key, remainder, scale: 1 / ((divisor || 1) * factor), clip, exponent };
}

export function rescaleCpu(
  values: PixelArray,
  { base, divisor, clip }: LinearMap,
  result: Float32Array,
  start: number,
  end: number,
): void {
  const scale = 1 / (divisor || 1);
  const low = clip === CLIP.none ? -Infinity : 0;
  const high = clip === CLIP.toUnit ? 1 : Infinity;
  for (let i = start; i < end; i++) {
    const scaled = (values[i] - base) * scale;
    result[i] = scaled <= low ? low : scaled > high ? high : scaled;
  }
}

function rescaleByTable(work: Work, dtype: DType, values: PixelArray, map: LinearMap, result: Float32Array): void {
  const unsigned = keyBits(dtype) === 8 ? 'uint8' : 'uint16';
  const levels = work.array(unsigned, 2 ** keyBits(dtype));
  for (let i = 0; i < levels.length; i++) levels[i] = i;
  const table = work.array('float32', levels.length);
  rescaleCpu(viewAs(dtype, levels), map, table, 0, levels.length);
  lookUpLevels(viewAs(unsigned, values), table, result);
}

export function rescaleChannel(
  work: Work,
  image: Raster,
  from: number,
  map: LinearMap,
  result: Raster<'float32'>,
  to: number,
): void {
  if (work.onGpu)
    work.map(rescaleKernel, result.device(to), { image: image.device(from), ...encodeMap(image.dtype, map) });
  else if (image.length > 2 * 2 ** keyBits(image.dtype))
    rescaleByTable(work, image.dtype, image.host(from), map, result.host(to));
  else rescaleCpu(image.host(from), map, result.host(to), 0, image.length);
}

/** Applies one map to each channel. */
export function rescale(work: Work, image: Raster, maps: readonly LinearMap[]): Raster<'float32'> {
  return work.mapChannels('float32', image, (result, c) => rescaleChannel(work, image, c, maps[c], result, c));
}
