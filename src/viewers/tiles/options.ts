import { checkChoice, checkInteger, checkNumber, invalidArgument } from '../../core/checks.js';
import type { Pixels } from '../../core/pixels.js';
import type { TileSource } from '../../core/source.js';
import type { Picture } from '../../ops/draw/picture.js';
import { checkContext, Context } from '../../runtime/context.js';
import { checkSlideOptions, type ComputeOptions } from '../../slide/run/options.js';
import { checkSource } from '../../slide/run/read-tile.js';

/** Where the pixels given to a renderer lie: pixel (0, 0) starts at (x × downsample, y × downsample) of level 0. */
export interface TilePlace {
  /** The level of the source that the pixels were taken from. */
  level: number;
  x: number;
  y: number;
  /** Pixels of level 0 to one pixel of the tile; a power of two, whatever levels the source has. */
  downsample: number;
}

/** Draws a picture of the tile's size. `ctx` is a scope, so nothing needs disposing. The tile must not be changed. */
export type TileRenderer = (ctx: Context, tile: Pixels, about: TilePlace) => Promise<Picture>;

export interface LayerOptions extends ComputeOptions {
  /** Default: RGB as it is, labels in hashed colours, and other channels blended with slide-wide limits. */
  render?: TileRenderer;
  /**
   * Labels are never averaged or smoothed. By default one channel of 32-bit integers is labels, and one of smaller
   * integers is drawn as an image but sampled as labels, in case it is.
   */
  kind?: 'image' | 'labels';
  /** Pixels read around a tile and cropped off after rendering, so that outlines have no seams. Default 0. */
  halo?: number;
  /** Default 512, or 256 for a source of more than 16 bytes a pixel. */
  tileSize?: number;
  /** Half is for pixels and half for drawn tiles; tiles on the screen are kept regardless. Default 256 MiB. */
  cacheBytes?: number;
  /** Told of each tile that fails; cancelled tiles do not count. Default: the viewer logs it. */
  onError?: (error: unknown) => void;
}

export const DEFAULT_CACHE_BYTES = 2 ** 28;

export function checkCallback(name: string, callback: unknown): void {
  if (callback !== undefined && typeof callback !== 'function') throw invalidArgument(name, callback, 'a function');
}

export function checkLayer(ctx: Context, source: TileSource, options: LayerOptions): void {
  // A context whose device was lost may still recover, so only its type is checked.
  if (!(ctx instanceof Context)) checkContext(ctx);
  checkSource('source', source);
  checkInteger('source width', source.levels[0].width, 1);
  checkInteger('source height', source.levels[0].height, 1);
  const { render, kind = 'image', halo = 0, tileSize = 512, cacheBytes = 0, onError, workers, retries } = options;
  checkSlideOptions({ workers, retries });
  checkCallback('render', render);
  checkCallback('onError', onError);
  checkChoice('kind', kind, ['image', 'labels']);
  if (kind === 'labels' && source.channels !== 1)
    throw invalidArgument('kind', kind, `"image" for a source of ${source.channels} channels`);
  checkInteger('halo', halo, 0, 1024);
  checkInteger('tileSize', tileSize, 16, 2048);
  checkNumber('cacheBytes', cacheBytes, 0);
}

export function mayBeLabels({ channels, dtype }: TileSource, { kind }: LayerOptions): boolean {
  return kind !== 'image' && channels === 1 && (kind === 'labels' || dtype !== 'float32');
}

export function isLabels(source: TileSource, options: LayerOptions): boolean {
  return mayBeLabels(source, options) && (options.kind === 'labels' || source.dtype.endsWith('int32'));
}
