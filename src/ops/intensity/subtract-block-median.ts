import numberBlocksKernel from '../../../shaders/intensity/number-blocks.wgsl';
import rescaleKernel from '../../../shaders/intensity/rescale.wgsl';
import { checkInteger } from '../../core/checks.js';
import { LIMITS } from '../../core/limits.js';
import { viewAs } from '../../core/pixels.js';
import type { Context } from '../../runtime/context.js';
import type { ImageInput } from '../../runtime/image-input.js';
import type { Raster } from '../../runtime/raster.js';
import { operate, type Work } from '../../runtime/work.js';
import type { ChannelMeasurements } from '../measure/columns.js';
import { measure } from '../measure/measure.js';
import { applyMap, CLIP, encodeMap, rescaleCpu, type LinearMap } from './rescale.js';

export interface BlockMedianOptions {
  /** The side of a block. */
  size: number;
  /** Also divide each block by its deviation, and the result by its maximum. Default false. */
  scale?: boolean;
}

interface Blocks {
  size: number;
  columns: number;
}

function forEachBlockRow(
  { width, height }: Raster,
  { size, columns }: Blocks,
  visit: (block: number, start: number, end: number) => void,
): void {
  for (let y = 0; y < height; y++) {
    for (let column = 0; column < columns; column++) {
      visit(
        Math.floor(y / size) * columns + column,
        y * width + column * size,
        y * width + Math.min(width, (column + 1) * size),
      );
    }
  }
}

function numberBlocks(work: Work, image: Raster, blocks: Blocks): Raster<'uint32'> {
  const labels = work.raster('uint32', image);
  if (work.onGpu) {
    work.launch(numberBlocksKernel, [image.width, image.height], { result: labels.device(), ...blocks });
    labels.candidates = new Uint32Array(blocks.columns * Math.ceil(image.height / blocks.size)).map((_, i) => i + 1);
  } else {
    const data = labels.host();
    forEachBlockRow(image, blocks, (block, start, end) => data.fill(block + 1, start, end));
  }
  return labels;
}

function planBlocks({ median = new Float64Array(), std, max }: ChannelMeasurements, scale: boolean): LinearMap[] {
  const maps = Array.from(max, (highest, block): LinearMap => {
    const divisor = (scale && std[block]) || 1;
    return highest > 0 ? { base: median[block], divisor, clip: CLIP.belowZero } : { base: 0, divisor, clip: CLIP.none };
  });
  if (!scale) return maps;
  const peaks = maps.map((map, block) => applyMap(map, max[block]));
  const peak = peaks.reduce((highest, value) => (value > highest ? value : highest), -Infinity);
  return maps.map((map) => ({ ...map, divisor: map.divisor * (peak || 1) }));
}

function rescaleBlocksGpu(
  work: Work,
  image: Raster,
  channel: number,
  blocks: Blocks,
  maps: LinearMap[],
  result: Raster,
): void {
  const words = new Uint32Array(5 * maps.length);
  const floats = viewAs('float32', words);
  maps.forEach((map, i) => {
    ({
      base: words[5 * i],
      remainder: floats[5 * i + 1],
      scale: floats[5 * i + 2],
      clip: words[5 * i + 3],
      exponent: words[5 * i + 4],
    } = encodeMap(image.dtype, map));
  });
  work.map(rescaleKernel, result.device(channel), {
    image: image.device(channel),
    maps: work.upload(words),
    width: image.width,
    ...blocks,
  });
}

/**
 * Flattens uneven background: cuts each channel into blocks from the top left, and from each block that has a positive
 * value subtracts its median, clamping at 0.
 */
export function subtractBlockMedian(
  ctx: Context,
  image: ImageInput,
  options: BlockMedianOptions,
): Promise<Raster<'float32'>> {
  return operate(ctx, async (work) => {
    const input = work.input('image', image);
    const smallest = Math.ceil(Math.sqrt(input.length / LIMITS.labels));
    const size = Math.min(checkInteger('size', options?.size, Math.max(1, smallest)), LIMITS.side);
    const blocks = { size, columns: Math.ceil(input.width / size) };
    const { channels } = await measure(work, numberBlocks(work, input, blocks), input, { median: true });
    return work.mapChannels('float32', input, (result, channel) => {
      const maps = planBlocks(channels[channel], options.scale ?? false);
      if (work.onGpu) return rescaleBlocksGpu(work, input, channel, blocks, maps, result);
      const [values, rescaled] = [input.host(channel), result.host(channel)];
      forEachBlockRow(input, blocks, (block, start, end) => rescaleCpu(values, maps[block], rescaled, start, end));
    });
  });
}
