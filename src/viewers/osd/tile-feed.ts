import { messageOf } from '../../core/errors.js';
import type { TileRenderer } from '../tiles/options.js';
import type { Tiles } from '../tiles/tiles.js';
import { drawTile, freeCanvas } from './draw-tile.js';
import { prepareForTranslucency, stopTimeout, withdraw } from './internals.js';
import type { TileJob, ViewerImage, ViewerTile } from './internals.js';

/** What all views of a layer share: the viewer's and its navigator's. */
export interface LayerState {
  tiles: Tiles;
  render: TileRenderer | undefined;
  /** Goes up with each new renderer. */
  version: number;
  onError?: (error: unknown) => void;
}

interface Drawn {
  bytes: number;
  version: number;
  redrawing?: AbortController;
}

/** Feeds one tiled image: draws the tiles it asks for, and after each frame cancels, redraws and evicts. */
export class TileFeed {
  private readonly layer: LayerState;
  private readonly image: ViewerImage;
  private readonly jobs = new Map<TileJob, AbortController>();
  private readonly drawn = new Map<ViewerTile, Drawn>();
  private readonly failed = new Set<ViewerTile>();
  private frameTime = 0;

  constructor(layer: LayerState, image: ViewerImage) {
    this.layer = layer;
    this.image = image;
    prepareForTranslucency(image);
    // Asking costs nothing, since tiles wait their turn here; by default one is asked for in a frame.
    image.maxTilesPerFrame = Math.max(image.maxTilesPerFrame, 16);
    image.viewer.addHandler('update-level', this.noteFrame);
    image.viewer.addHandler('update-viewport', this.tidy);
  }

  async start(job: TileJob): Promise<void> {
    const stop = new AbortController();
    const { version } = this.layer;
    this.jobs.set(job, stop);
    stopTimeout(job);
    try {
      const canvas = await this.draw(job.tile, stop.signal);
      if (!this.jobs.delete(job)) return freeCanvas(canvas);
      this.drawn.set(job.tile, { bytes: 4 * canvas.canvas.width * canvas.canvas.height, version });
      job.finish(canvas, null, 'context2d');
    } catch (error) {
      if (!this.jobs.delete(job)) return;
      if (version !== this.layer.version) return this.start(job);
      this.failed.add(job.tile);
      job.fail(messageOf(error), null);
      this.layer.onError?.(error);
    }
  }

  abort(job: TileJob): void {
    this.jobs.get(job)?.abort();
    this.jobs.delete(job);
  }

  /** After a change of renderer, which may also mend the tiles that failed. */
  refresh(): void {
    for (const tile of this.failed) tile.exists = true;
    this.failed.clear();
    this.image._needsUpdate = true;
    this.image.redraw();
  }

  dispose(): void {
    this.image.viewer.removeHandler('update-level', this.noteFrame);
    this.image.viewer.removeHandler('update-viewport', this.tidy);
    for (const job of [...this.jobs.keys()]) this.cancel(job);
    for (const { redrawing } of this.drawn.values()) redrawing?.abort();
    this.drawn.clear();
  }

  private readonly noteFrame = ({ tiledImage, currenttime }: { tiledImage: unknown; currenttime: unknown }): void => {
    if (tiledImage === this.image) this.frameTime = currenttime as number;
  };

  private readonly tidy = (): void => {
    const isShown = Boolean(this.image.getDrawArea());
    const isWanted = (tile: ViewerTile): boolean => isShown && tile.lastTouchTime >= this.frameTime;
    for (const job of [...this.jobs.keys()]) if (!isWanted(job.tile)) this.cancel(job);

    let bytes = 0;
    for (const [tile, drawn] of [...this.drawn].sort(([a], [b]) => b.lastTouchTime - a.lastTouchTime)) {
      const isStale = drawn.version !== this.layer.version;
      if (tile.loading) continue;
      bytes += tile.loaded ? drawn.bytes : 0;
      if (!tile.loaded || (!isWanted(tile) && (isStale || bytes > this.layer.tiles.drawnBytes))) this.evict(tile);
      else if (isStale && !drawn.redrawing) void this.redraw(tile, drawn);
    }
  };

  private draw({ level, x, y }: ViewerTile, signal: AbortSignal): Promise<CanvasRenderingContext2D> {
    const { tiles, render } = this.layer;
    return drawTile(tiles, { downsample: 2 ** (tiles.halvings - level), column: x, row: y }, render, signal);
  }

  private cancel(job: TileJob): void {
    this.abort(job);
    withdraw(job);
  }

  private evict(tile: ViewerTile): void {
    this.drawn.get(tile)?.redrawing?.abort();
    this.drawn.delete(tile);
    if (tile.loaded) this.image.viewer.tileCache.unloadTile(tile, true);
  }

  /** The old picture stays until the new one is ready. */
  private async redraw(tile: ViewerTile, drawn: Drawn): Promise<void> {
    const { signal } = (drawn.redrawing = new AbortController());
    drawn.version = this.layer.version;
    try {
      const canvas = await this.draw(tile, signal);
      const cache = tile.loaded && !signal.aborted && tile.getCache();
      if (cache) await cache.setDataAs(canvas, 'context2d');
      else freeCanvas(canvas);
    } catch (error) {
      if (!signal.aborted) (this.layer.onError ?? console.error)(error);
    } finally {
      drawn.redrawing = undefined;
      if (!signal.aborted) this.image.redraw();
    }
  }
}
