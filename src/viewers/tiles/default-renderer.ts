import { range } from '../../core/math.js';
import { copyOverlap, createPixels, rectOf, type Pixels } from '../../core/pixels.js';
import { yieldToEventLoop } from '../../core/progress.js';
import type { TileSource } from '../../core/source.js';
import { blendChannels } from '../../ops/draw/render-image.js';
import { renderLabels } from '../../ops/draw/render-labels.js';
import type { Limits } from '../../ops/intensity/normalize.js';
import { quantiles } from '../../ops/intensity/statistics.js';
import type { Context } from '../../runtime/context.js';
import { readWindow } from '../../slide/sources/image-source.js';
import { isLabels, type LayerOptions, type TileRenderer } from './options.js';

/** `blendChannels` has this many colours. */
const MAX_CHANNELS = 6;
/** Limits come from up to PATCHES × PATCHES windows, so that they take no longer for a slide without a pyramid. */
const PATCHES = 6;
const PATCH_SIDE = 128;

/** Files say whether they are colour pictures; other sources go by their channels' names. */
function isRgb({ dtype, channels, channelNames, isRgb }: TileSource & { isRgb?: boolean }): boolean {
  if (dtype !== 'uint8' || channels < 3 || channels > 4) return false;
  if (isRgb !== undefined) return isRgb;
  return !channelNames || [/^r(ed)?$/i, /^g(reen)?$/i, /^b(lue)?$/i].every((name, i) => name.test(channelNames[i]));
}

function spreadPatches(size: number): { starts: number[]; side: number } {
  if (size <= PATCHES * PATCH_SIDE) return { starts: [0], side: size };
  const start = (i: number): number => Math.floor(((i + 0.5) * size) / PATCHES - PATCH_SIDE / 2);
  return { starts: range(PATCHES).map(start), side: PATCH_SIDE };
}

async function samplePixels(
  ctx: Context,
  source: TileSource,
  { workers, retries }: LayerOptions,
  signal: AbortSignal,
): Promise<Pixels> {
  const enough = (PATCHES * PATCH_SIDE) ** 2;
  const level = Math.max(
    0,
    source.levels.findLastIndex(({ width, height }) => width * height >= enough),
  );
  const { starts: lefts, side: width } = spreadPatches(source.levels[level].width);
  const { starts: tops, side: height } = spreadPatches(source.levels[level].height);
  const channels = range(Math.min(source.channels, MAX_CHANNELS));
  const sample = createPixels(
    source.dtype,
    { width: lefts.length * width, height: tops.length * height },
    channels.length,
  );
  for (const [row, y] of tops.entries()) {
    const readPatch = async (x: number, column: number): Promise<void> => {
      const request = { level, x, y, width, height, channels, signal };
      const patch = await readWindow(ctx, source, request, { workers, retries });
      copyOverlap(patch, { x: column * width, y: row * height, width, height }, sample, rectOf(sample));
    };
    await Promise.all(lefts.map(readPatch));
    await yieldToEventLoop();
  }
  return sample;
}

function toLimits([low, high, max]: ArrayLike<number> & Iterable<number>): Limits {
  if (!Number.isFinite(low)) return [0, 1];
  return [low, [high, max].find((value) => Number.isFinite(value) && value > low) ?? low + Math.max(1, Math.abs(low))];
}

/** RGB as it is, labels in hashed colours, and other channels blended between slide-wide percentiles. */
export async function chooseRenderer(
  ctx: Context,
  source: TileSource,
  options: LayerOptions,
  signal: AbortSignal,
): Promise<TileRenderer> {
  if (isLabels(source, options)) return (ctx, tile) => renderLabels(ctx, tile);
  const limits = isRgb(source)
    ? range(3).map((): Limits => [0, 255])
    : (await quantiles(ctx, await samplePixels(ctx, source, options, signal), [0.001, 0.999, 1])).map(toLimits);
  const channels = limits.map((limits) => ({ limits }));
  return (ctx, tile) => blendChannels(ctx, tile, { channels });
}
