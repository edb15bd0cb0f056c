import { checkInteger, checkPositive, invalidArgument } from '../../core/checks.js';
import { CytotileError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { bytesPerElement, intersect, rectOf, type Rect, type Size } from '../../core/pixels.js';
import type { ProgressOptions } from '../../core/progress.js';
import type { TileSource } from '../../core/source.js';
import type { Workers } from '../../core/workers.js';
import { MAX_WORKERS } from './worker-pool.js';

/** Where the tiles of a source are computed. */
export interface ComputeOptions {
  /** Threads for decoding and for the CPU back end, or a pool; 0 uses the calling thread. Default: one a core, up to 8. */
  workers?: number | Workers;
  /** How often a failed read is tried again. Default 2. */
  retries?: number;
}

export interface SlideOptions extends ComputeOptions, ProgressOptions {
  /** Work as if the slide were cropped to this rectangle of level 0. Results keep the slide's coordinates. */
  region?: Rect;
  /** The side of a tile, up to 8,192. It never changes a result. Default: about 1,024, fitted to the file's own tiles. */
  tileSize?: number;
  /** The bytes that tiles in flight may take. Polygons and results come on top. Default 512 MiB. */
  memory?: number;
}

export const DEFAULT_MEMORY = 2 ** 29;
const MIN_TILE = 64;

export function checkOptions({ workers = 0, retries = 2, tileSize = 1, memory = 1 }: SlideOptions): void {
  if (typeof workers !== 'object') checkInteger('workers', workers, 0, MAX_WORKERS);
  else if (typeof workers?.run !== 'function')
    throw invalidArgument('workers', workers, 'a number, or a pool from createWorkerPool');
  checkInteger('retries', retries, 0, 10);
  checkInteger('tileSize', tileSize, 1, 8192);
  checkPositive('memory', memory);
}

/** The part of level 0 to work on. */
export function regionOf(
  { levels: [full] }: Pick<TileSource, 'levels'>,
  { region }: Pick<SlideOptions, 'region'>,
): Rect {
  if (region === undefined) return rectOf(full);
  for (const side of ['x', 'y'] as const) checkInteger(`region.${side}`, region?.[side]);
  for (const side of ['width', 'height'] as const) checkInteger(`region.${side}`, region[side], 1);
  const inside = intersect(region, rectOf(full));
  if (inside.width * inside.height > 0) return inside;
  throw invalidArgument(
    'region',
    [region.x, region.y, region.width, region.height],
    `at least partly within the slide of ${full.width} × ${full.height}`,
  );
}

/** A tile is in memory about twice: as it is decoded, and as it is worked on. */
export function bytesPerPixel({ channels, dtype }: TileSource): number {
  return 2 * channels * bytesPerElement(dtype);
}

/** What a pass over a source needs for each tile. */
export interface TileCost {
  bytesPerPixel: number;
  halo?: number;
  preferredSide?: number;
}

export function bytesPerTile({ width, height }: Size, { bytesPerPixel, halo = 0 }: TileCost): number {
  return (width + 2 * halo) * (height + 2 * halo) * bytesPerPixel;
}

function fitToChunks(side: number, chunk: Size | undefined, { halo = 0 }: TileCost): Size {
  if (!chunk) return { width: side, height: side };
  const align = (length: number, step: number): number => (step > length ? length : step * Math.floor(length / step));
  // Every tile along a strip would decode it again, so strips get wide, low tiles.
  const isStrip = chunk.width > side && chunk.height < side && halo === 0;
  const width = isStrip ? Math.min(chunk.width, LIMITS.side / 2, 16 * side) : align(side, chunk.width);
  return { width, height: align(isStrip ? Math.ceil((side * side) / width) : side, chunk.height) };
}

/** The caller's tile size, or the largest usual one of which two fit the budget. */
export function chooseTileSize(
  source: TileSource,
  area: Size,
  cost: TileCost,
  { tileSize, memory = DEFAULT_MEMORY }: SlideOptions,
): Size {
  const bytes = (size: Size): number => bytesPerTile(intersect(rectOf(size), rectOf(area)), cost);
  let side = tileSize ?? cost.preferredSide ?? 1024;
  while (!tileSize && side > MIN_TILE && 2 * bytes({ width: side, height: side }) > memory) side /= 2;
  const size = fitToChunks(side, tileSize ? undefined : source.tileSize, cost);
  if (bytes(size) <= memory) return size;
  const needs = `one tile of ${size.width} × ${size.height} needs about ${Math.ceil(bytes(size))}`;
  throw new CytotileError('limit-exceeded', `memory is ${memory} bytes, but ${needs}. Raise memory or lower tileSize.`);
}
