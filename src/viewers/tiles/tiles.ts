import { invalidArgument } from '../../core/checks.js';
import { throwIfAborted } from '../../core/errors.js';
import { Limiter } from '../../core/limiter.js';
import { bytesPerElement, cropPixels, grow, intersect, rectOf } from '../../core/pixels.js';
import type { Pixels, Rect, Size } from '../../core/pixels.js';
import { yieldToEventLoop } from '../../core/progress.js';
import { downsampleOf, type TileSource } from '../../core/source.js';
import { Picture } from '../../ops/draw/picture.js';
import type { Context } from '../../runtime/context.js';
import { scope } from '../../runtime/scope.js';
import { checkSameSize } from '../../runtime/work.js';
import { relativeTo } from '../../slide/run/grid.js';
import { liveContext } from '../../slide/run/resources.js';
import { chooseRenderer } from './default-renderer.js';
import { checkLayer, DEFAULT_CACHE_BYTES, mayBeLabels, type LayerOptions, type TileRenderer } from './options.js';
import { levelFor, readResampled } from './resample.js';
import { SharedCache } from './shared-cache.js';

/** A tile of the level that is reduced `downsample` times, a power of two. */
export interface TileIndex {
  downsample: number;
  column: number;
  row: number;
}

/** Pixels of a reduced level, halo included, and where they lie in it. */
export interface Patch {
  pixels: Pixels;
  window: Rect;
  downsample: number;
}

const READS_AT_ONCE = 4;
/** Tiles made of more than this many pixels a side for each of their own are slow, and must not hold up the others. */
const SLOW_STEP = 4;

/** What both viewers need of a layer: the tiles of an exactly halving pyramid, read, cached and rendered on demand. */
export class Tiles {
  readonly source: TileSource;
  readonly tileSize: number;
  /** How often the image is halved until it fits one tile. */
  readonly halvings: number;
  /** Whether values must stay as they are, neither averaged nor smoothed. */
  readonly crisp: boolean;
  /** What the viewer may keep of drawn tiles. */
  readonly drawnBytes: number;
  private readonly ctx: Context;
  private readonly options: LayerOptions;
  private readonly patches: SharedCache<Patch>;
  private readonly usualRenderer = new SharedCache<TileRenderer>(0, () => 0);
  private readonly reads = new Limiter(READS_AT_ONCE);
  private readonly slowReads = new Limiter(1);
  private readonly renders = new Limiter(2);

  constructor(ctx: Context, source: TileSource, options: LayerOptions) {
    checkLayer(ctx, source, options);
    const { width, height } = source.levels[0];
    this.ctx = ctx;
    this.source = source;
    this.options = options;
    this.tileSize = options.tileSize ?? (source.channels * bytesPerElement(source.dtype) > 16 ? 256 : 512);
    this.halvings = Math.max(0, Math.ceil(Math.log2(Math.max(width, height) / this.tileSize)));
    this.crisp = mayBeLabels(source, options);
    this.drawnBytes = (options.cacheBytes ?? DEFAULT_CACHE_BYTES) / 2;
    this.patches = new SharedCache(this.drawnBytes, ({ pixels }) => pixels.data.byteLength);
  }

  /** The last row and column may reach past the image by part of a pixel. */
  sizeAt(downsample: number): Size {
    const { width, height } = this.source.levels[0];
    return { width: Math.ceil(width / downsample), height: Math.ceil(height / downsample) };
  }

  rectOf({ downsample, column, row }: TileIndex): Rect {
    const side = this.tileSize;
    return intersect({ x: column * side, y: row * side, width: side, height: side }, rectOf(this.sizeAt(downsample)));
  }

  read(index: TileIndex, signal?: AbortSignal): Promise<Patch> {
    const { ctx, source } = this;
    const { halo = 0, workers, retries } = this.options;
    const { downsample, column, row } = index;
    const window = intersect(grow(this.rectOf(index), halo), rectOf(this.sizeAt(downsample)));
    const isSlow = downsample > SLOW_STEP * downsampleOf(source, levelFor(source, downsample));
    const load = async (signal: AbortSignal): Promise<Patch> => {
      const options = { average: !this.crisp, signal, workers, retries };
      const job = (): Promise<Pixels> => readResampled(ctx, source, window, downsample, options);
      return { pixels: await (isSlow ? this.slowReads : this.reads).run(job, signal), window, downsample };
    };
    return this.patches.get(`${downsample}/${column}/${row}`, load, signal);
  }

  /** What it takes to render `rect` of a patch. */
  narrow({ pixels, window, downsample }: Patch, rect: Rect): Patch {
    const part = intersect(grow(rect, this.options.halo ?? 0), window);
    return { pixels: cropPixels(pixels, relativeTo(part, window)), window: part, downsample };
  }

  /** Renders a patch and lets `take` copy the picture, which is then freed with all that the renderer made. */
  async render<T>(
    { pixels, window, downsample }: Patch,
    renderer: TileRenderer | undefined,
    take: (ctx: Context, picture: Picture) => Promise<T>,
    signal?: AbortSignal,
  ): Promise<T> {
    const choose = async (signal: AbortSignal): Promise<TileRenderer> =>
      chooseRenderer(await liveContext(this.ctx), this.source, this.options, signal);
    const render = renderer ?? (await this.usualRenderer.get('', choose, signal));
    const place = { level: levelFor(this.source, downsample), x: window.x, y: window.y, downsample };
    const draw = async (ctx: Context): Promise<T> => {
      const picture = await render(ctx, pixels, place);
      if (!(picture instanceof Picture))
        throw invalidArgument('The result of render', picture, 'a picture, such as that of renderLabels');
      checkSameSize('The result of render', picture, 'its tile', pixels);
      throwIfAborted(signal);
      return take(ctx, picture);
    };
    return this.renders.run(async () => {
      // One task a tile, also when a whole screen of them comes from the cache.
      await yieldToEventLoop();
      throwIfAborted(signal);
      return scope(await liveContext(this.ctx), draw);
    }, signal);
  }

  clear(): void {
    this.patches.clear();
  }
}
