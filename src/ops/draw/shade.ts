import shadeKernel from '../../../shaders/draw/shade.wgsl';
import type { Raster } from '../../runtime/raster.js';
import type { Work } from '../../runtime/work.js';
import { CLIP, rescaleChannel } from '../intensity/rescale.js';
import { OPAQUE_BLACK, type Color } from './color.js';
import { entryAt } from './colormaps.js';

/** Packed colours that kernels draw on in place. */
export type Canvas = Raster<'uint32'>;

/** One channel as it is shown: the values that become 0 and 1, and a palette or the colour of full brightness. */
export interface Layer {
  channel: number;
  low: number;
  high: number;
  tint: Color | Uint32Array;
}

function shadeCpu(levels: Float32Array, tint: Layer['tint'], colors: Uint32Array): void {
  if (tint instanceof Uint32Array) {
    for (let i = 0; i < levels.length; i++) if (!Number.isNaN(levels[i])) colors[i] = tint[entryAt(levels[i])];
    return;
  }
  const [red, green, blue] = tint.map((part) => 255 * part);
  for (let i = 0; i < levels.length; i++) {
    const level = levels[i];
    if (Number.isNaN(level)) continue;
    const under = colors[i];
    colors[i] =
      Math.min((under & 255) + ((level * red + 0.5) | 0), 255) |
      (Math.min(((under >> 8) & 255) + ((level * green + 0.5) | 0), 255) << 8) |
      (Math.min(((under >> 16) & 255) + ((level * blue + 0.5) | 0), 255) << 16) |
      OPAQUE_BLACK;
  }
}

/**
 * For layers that light the same primary, whose rounding errors would add up. `carries` holds what rounding left over
 * of each primary, in 1/1024 of a level, as three signed fields of 10 bits.
 */
function shadeWithCarryCpu(levels: Float32Array, tint: Color, colors: Uint32Array, carries: Uint32Array): void {
  for (let primary = 0; primary < 3; primary++) {
    const [full, byte, field] = [255 * 1024 * tint[primary], 8 * primary, 10 * primary];
    for (let i = 0; i < levels.length; i++) {
      if (Number.isNaN(levels[i])) continue;
      const light = ((levels[i] * full) | 0) + (((carries[i] >> field) & 1023) ^ 512);
      const value = Math.min(((colors[i] >> byte) & 255) + (light >> 10), 255);
      colors[i] = (colors[i] & ~(255 << byte)) | (value << byte) | OPAQUE_BLACK;
      carries[i] = (carries[i] & ~(1023 << field)) | (((light & 1023) ^ 512) << field);
    }
  }
}

/** Adds the layers' light together. A pixel that is NaN in all of them stays transparent. */
export function shade(work: Work, image: Raster, layers: readonly Layer[]): Canvas {
  const canvas = work.zeros('uint32', image);
  const levels = work.raster('float32', image);
  const sharePrimary = [0, 1, 2].some((primary) => layers.filter(({ tint }) => tint[primary] > 0).length > 1);
  const carries = sharePrimary ? work.zeros('uint32', image) : undefined;
  for (const { channel, low, high, tint } of layers) {
    rescaleChannel(work, image, channel, { base: low, divisor: high - low, clip: CLIP.toUnit }, levels, 0);
    if (!work.onGpu) {
      if (carries) shadeWithCarryCpu(levels.host(), tint as Color, canvas.host(), carries.host());
      else shadeCpu(levels.host(), tint, canvas.host());
      continue;
    }
    const args =
      tint instanceof Uint32Array
        ? { colormap: work.upload(tint) }
        : { red: 255 * tint[0], green: 255 * tint[1], blue: 255 * tint[2], carries: carries?.device() };
    work.launch(shadeKernel, canvas.length, { ...args, levels: levels.device(), result: canvas.device() });
  }
  levels.dispose();
  carries?.dispose();
  return canvas;
}
