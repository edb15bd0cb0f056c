// What a context gathers for slides, and frees when it is disposed.
import { CytotileError } from '../../core/errors.js';
import type { Workers } from '../../core/workers.js';
import { createContext, type Context } from '../../runtime/context.js';
import type { Engine } from '../../runtime/engine.js';
import { countCores } from './thread.js';
import { WorkerPool } from './worker-pool.js';

const MAX_DEFAULT_WORKERS = 8;

class Resources {
  private readonly engine: Engine;
  private readonly pools = new Map<number, WorkerPool>();
  private usualPool: Promise<Workers | null> | undefined;
  private replacement: Promise<Context> | undefined;

  constructor(engine: Engine) {
    this.engine = engine;
    engine.onDispose.push(() => {
      for (const pool of this.pools.values()) pool.dispose();
      void this.replacement?.then((ctx) => ctx.dispose());
    });
  }

  pool(size: number): WorkerPool {
    if (this.engine.disposed) throw new CytotileError('disposed', 'The context was disposed. Create a new one.');
    const pool = this.pools.get(size) ?? new WorkerPool(size);
    this.pools.set(size, pool);
    return pool;
  }

  /** One worker a core, or null where workers do not start. */
  defaultPool(): Promise<Workers | null> {
    return (this.usualPool ??= countCores().then(async (cores) => {
      const pool = this.pool(Math.min(cores, MAX_DEFAULT_WORKERS));
      return (await pool.isUsable()) ? pool : null;
    }));
  }

  /** After a lost device: a new one if there is one, and if that is lost too, the CPU. */
  replace({ options }: Context, isSecondLoss: boolean): Promise<Context> {
    return (this.replacement ??= createContext({
      ...options,
      device: undefined,
      backend: isSecondLoss ? 'cpu' : 'auto',
    }));
  }
}

const resources = new WeakMap<Engine, Resources>();

export function resourcesOf({ engine }: Context): Resources {
  const found = resources.get(engine) ?? new Resources(engine);
  resources.set(engine, found);
  return found;
}

export function mayRecover(ctx: Context): boolean {
  return (ctx.options.backend ?? 'auto') === 'auto' && !ctx.engine.disposed;
}

/** The context itself, or under `auto`, what stands in for it once its device is lost. */
export async function liveContext(ctx: Context): Promise<Context> {
  let live = ctx;
  while (live.engine.gpu?.faults.lost && mayRecover(live)) live = await resourcesOf(live).replace(live, live !== ctx);
  live.engine.checkUsable();
  return live;
}
