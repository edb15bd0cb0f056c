import type OpenSeadragon from 'openseadragon';
import type { TileSource } from '../../core/source.js';
import type { Context } from '../../runtime/context.js';
import { checkCallback, type LayerOptions, type TileRenderer } from '../tiles/options.js';
import { Tiles } from '../tiles/tiles.js';
import type { TiledImage, TileJob, Viewer, ViewerImage } from './internals.js';
import { TileFeed, type LayerState } from './tile-feed.js';

/** What `viewer.open` and `viewer.addTiledImage` take as a tile source. */
export interface ViewerTileSource extends OpenSeadragon.TileSourceOptions {
  /** Redraws from the cached pixels; each tile stays until its new picture is ready. Undefined is the default. */
  setRenderer(render: TileRenderer | undefined): void;
}

/** Smoothing is a setting of the whole viewer, so labels stay sharp through levels enlarged up to 2⁷ times. */
const ENLARGED_LEVELS = 7;

/** Our source behind a tiled image, if there is one. */
export function sourceBehind(image: TiledImage): TileSource | undefined {
  return (image.source as { getCytotileSource?: () => TileSource }).getCytotileSource?.();
}

/**
 * Any source as a tile source of OpenSeadragon.
 *
 * @example
 * viewer.open(createTileSource(ctx, slide));
 */
export function createTileSource(ctx: Context, source: TileSource, options: LayerOptions = {}): ViewerTileSource {
  const tiles = new Tiles(ctx, source, options);
  const layer: LayerState = { tiles, render: options.render, version: 0, onError: options.onError };
  const feeds = new Map<ViewerImage, TileFeed>();
  // OpenSeadragon copies this object deeply, so all state stays in the closure.
  const tileSource = {
    width: source.levels[0].width,
    height: source.levels[0].height,
    tileSize: tiles.tileSize,
    tileOverlap: 0,
    minLevel: 0,
    maxLevel: tiles.halvings + (tiles.crisp ? ENLARGED_LEVELS : 0),
    getLevelScale: (level: number): number => 2 ** (level - tiles.halvings),
    getTileUrl: (level: number, x: number, y: number): string => `cytotile:${level}/${x}/${y}`,
    // Tiles of equal key share a picture, which one tiled image could free or redraw under another.
    getTileHashKey(this: { _uniqueIdentifier: string }, level: number, x: number, y: number): string {
      return `cytotile:${this._uniqueIdentifier}/${level}/${x}/${y}`;
    },
    hasTransparency: (): boolean => true,
    getCytotileSource: (): TileSource => source,
    downloadTileStart(job: TileJob): void {
      const image = job.tile.tiledImage;
      const feed = feeds.get(image) ?? new TileFeed(layer, image);
      feeds.set(image, feed);
      void feed.start(job);
    },
    downloadTileAbort: (job: TileJob): void => feeds.get(job.tile.tiledImage)?.abort(job),
    destroy(viewer: Viewer): void {
      for (const [image, feed] of feeds) {
        if (image.viewer !== viewer || (image as unknown as TiledImage).source !== (this as unknown)) continue;
        feeds.delete(image);
        feed.dispose();
      }
      if (feeds.size === 0) tiles.clear();
    },
    setRenderer(render: TileRenderer | undefined): void {
      checkCallback('render', render);
      layer.render = render;
      layer.version++;
      for (const feed of feeds.values()) feed.refresh();
    },
  };
  return tileSource;
}
