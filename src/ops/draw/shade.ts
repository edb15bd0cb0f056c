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

/** Adds the layers' light together. A pixel that is NaN in all of them stays transparent. */
export function shade(work: Work, image: Raster, layers: readonly Layer[]): Canvas {
  const canvas = work.zeros('uint32', image);
  const levels = work.raster('float32', image);
  for (const { channel, low, high, tint } of layers) {
    rescaleChannel(work, image, channel, { base: low, divisor: high - low, clip: CLIP.toUnit }, levels, 0);
    if (!work.onGpu) {
      shadeCpu(levels.host(), tint, canvas.host());
      continue;
    }
    const args =
      tint instanceof Uint32Array
        ? { colormap: work.upload(tint) }
        : { red: 255 * tint[0], green: 255 * tint[1], blue: 255 * tint[2] };
    work.launch(shadeKernel, canvas.length, { ...args, levels: levels.device(), result: canvas.device() });
  }
  levels.dispose();
  return canvas;
}
