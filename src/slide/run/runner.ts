import { checkInteger } from '../../core/checks.js';
import { CytotileError, throwIfAborted } from '../../core/errors.js';
import { mapInOrder } from '../../core/pipeline.js';
import type { Pixels, Rect } from '../../core/pixels.js';
import { yieldToEventLoop } from '../../core/progress.js';
import { recipeOf } from '../../core/recipes.js';
import { checkRequest, type TileRequest, type TileSource } from '../../core/source.js';
import type { Workers } from '../../core/workers.js';
import { checkContext, Context } from '../../runtime/context.js';
import type { Plan } from '../tasks/plan.js';
import { runTask, type TaskArgs, type TaskName, type TaskResult } from '../tasks/tasks.js';
import { Grid } from './grid.js';
import { checkSlideOptions, DEFAULT_MEMORY, type SlideOptions } from './options.js';
import { DEFAULT_RETRIES, readTile } from './read-tile.js';
import { liveContext, mayRecover, resourcesOf } from './resources.js';
import { bytesPerTile, chooseTileSize, inputCosts, type TileCost } from './tile-size.js';
import { traitsOf } from './traits.js';

/** A tile is started over this often after its worker died or its device was lost. */
const MAX_RESTARTS = 3;
/** Work on fewer pixels is done sooner than a worker starts. */
const SMALL_JOB = 2 ** 20;

export interface Sending {
  signal?: AbortSignal;
  /** For a task that has no use for a GPU. */
  onHost?: boolean;
  /** Buffers of the arguments that are moved to the worker, since copying them would block the page. */
  transfer?: ArrayBuffer[];
}

/** A grid, and how many of its tiles the budget lets be in flight. */
export interface Pass {
  grid: Grid;
  tileBytes: number;
  affordable: number;
}

/** Sends tasks to the GPU or the workers, and starts them over if those fail. */
export class Runner {
  readonly options: SlideOptions;
  private readonly ctx: Context;
  private readonly pool: Workers | null;
  private live: Context;

  private constructor(ctx: Context, live: Context, pool: Workers | null, options: SlideOptions) {
    this.ctx = ctx;
    this.live = live;
    this.pool = pool;
    this.options = options;
  }

  /** `area` is how much there is to do, if that is known. */
  static async create(ctx: Context, options: SlideOptions, area?: Rect): Promise<Runner> {
    if (!(ctx instanceof Context)) checkContext(ctx);
    checkSlideOptions(options);
    throwIfAborted(options.signal);
    const live = await liveContext(ctx);
    const { workers = area && area.width * area.height <= SMALL_JOB ? 0 : undefined } = options;
    if (typeof workers === 'object') return new Runner(ctx, live, workers, options);
    const pool =
      workers === undefined
        ? await resourcesOf(ctx).defaultPool()
        : workers > 0
          ? resourcesOf(ctx).pool(workers)
          : null;
    return new Runner(ctx, live, pool, options);
  }

  get onGpu(): boolean {
    return this.live.backend === 'gpu';
  }

  /** Enough tasks to keep every worker busy while others are being read or taken. */
  get width(): number {
    return 2 * (this.pool?.size ?? 1) + 1;
  }

  /** How to make a window of a source. Whatever no worker can read for itself is read now. */
  async plan(source: TileSource, request: TileRequest): Promise<Plan> {
    const derived = traitsOf(source).plan;
    if (derived) return derived(this, request);
    const { retries = DEFAULT_RETRIES } = this.options;
    const recipe = this.pool && recipeOf(source);
    if (!recipe) return { op: 'pixels', pixels: await readTile(source, { ...request, into: undefined }, retries) };
    const { signal, level, x, y, width, height, channels } = request;
    const read: Plan = { op: 'read', recipe, request: { level, x, y, width, height, channels }, retries };
    return this.onGpu ? { op: 'pixels', pixels: await this.runOnHost('pixels', { tiles: [read] }, signal) } : read;
  }

  /** The plans of one window of level 0 in several sources. */
  plans(sources: readonly TileSource[], window: Rect, signal?: AbortSignal): Promise<Plan[]> {
    return Promise.all(sources.map((source) => this.plan(source, { ...window, level: 0, signal })));
  }

  async read(source: TileSource, request: TileRequest): Promise<Pixels> {
    // Only for ascending channels is it plain what a source that gives all of them has given.
    checkRequest(source, request).forEach((channel, i, all) =>
      checkInteger(`channels[${i}]`, channel, (all[i - 1] ?? -1) + 1),
    );
    const plan = await this.plan(source, request);
    return plan.op === 'pixels' ? plan.pixels : this.run('pixels', { tiles: [plan] }, request.signal);
  }

  /** On the context's back end. */
  run<N extends TaskName>(name: N, args: TaskArgs<N>, signal?: AbortSignal): Promise<TaskResult<N>> {
    return this.restarting(() => this.send(name, args, { signal }));
  }

  /** In a worker if there is one, for tasks that have no use for a GPU. */
  runOnHost<N extends TaskName>(name: N, args: TaskArgs<N>, signal?: AbortSignal): Promise<TaskResult<N>> {
    return this.restarting(() => this.send(name, args, { signal, onHost: true }));
  }

  /** Tiles fit the chunks of the first source. */
  pass(sources: readonly TileSource[], area: Rect, own: TileCost): Pass {
    const cost = { ...own, inputs: sources.flatMap((source) => inputCosts(source)) };
    const tileSize = chooseTileSize(sources[0], area, cost, this.options);
    const tileBytes = bytesPerTile(tileSize, area, cost);
    return {
      grid: new Grid(area, tileSize),
      tileBytes,
      affordable: Math.floor((this.options.memory ?? DEFAULT_MEMORY) / tileBytes),
    };
  }

  /** Visits every tile, several at a time, and gives the results in the grid's order. */
  async *tiles<R>(
    stage: string,
    { grid, affordable }: Pass,
    visit: (tile: Rect, signal: AbortSignal) => Promise<R>,
  ): AsyncGenerator<[R, Rect]> {
    const { signal, onProgress } = this.options;
    const visitTile = async (tile: Rect, stop: AbortSignal): Promise<[R, Rect]> => [await visit(tile, stop), tile];
    let done = 0;
    onProgress?.({ stage, done, total: grid.count });
    for await (const result of mapInOrder(grid, visitTile, () => Math.min(this.width, affordable), signal)) {
      onProgress?.({ stage, done: ++done, total: grid.count });
      yield result;
      await yieldToEventLoop();
    }
  }

  /** One try, for use within `restarting`: what is transferred is gone, and must be made anew for the next. */
  async send<N extends TaskName>(
    name: N,
    args: TaskArgs<N>,
    { signal, onHost, transfer }: Sending,
  ): Promise<TaskResult<N>> {
    if (this.pool && (onHost || !this.onGpu))
      return (await this.pool.run(name, args, signal, transfer)) as TaskResult<N>;
    await yieldToEventLoop();
    throwIfAborted(signal);
    return runTask(this.live, name, args);
  }

  /** Starts `attempt` over if a worker dies or the device is lost. */
  async restarting<R>(attempt: () => Promise<R>): Promise<R> {
    for (let restarts = 0; ; restarts++) {
      this.live = await liveContext(this.ctx);
      try {
        return await attempt();
      } catch (error) {
        const code = error instanceof CytotileError && error.code;
        const isCurable = code === 'worker-failed' || (code === 'device-lost' && mayRecover(this.ctx));
        if (restarts === MAX_RESTARTS || !isCurable) throw error;
      }
    }
  }
}
