import { invalidArgument } from '../core/checks.js';
import { checkContext, Context } from './context.js';
import { Raster } from './raster.js';

/** Deep enough for a list of results that each hold images, and shallow enough not to crawl through GeoJSON. */
const SEARCH_DEPTH = 3;

function handOver(value: unknown, from: Set<Raster>, to: Set<Raster> | null, depth: number): void {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || from.size === 0) return;
  if (value instanceof Raster) {
    if (from.delete(value)) to?.add(value);
    if ('intermediates' in value) handOver(value.intermediates, from, to, 1);
  } else if ('raster' in value && value.raster instanceof Raster && Symbol.dispose in value) {
    // A picture is its raster, however deep it lies.
    handOver(value.raster, from, to, 0);
  } else if (depth > 0) {
    const children =
      Array.isArray(value) || value instanceof Map || value instanceof Set ? value.values() : Object.values(value);
    for (const child of children) handOver(child, from, to, depth - 1);
  }
}

/** Runs `body` in `inner`, then disposes what it made, except for the images in its result, which go to `outer`. */
export async function runScoped<C extends Context, T>(
  outer: Context,
  inner: C,
  body: (ctx: C) => Promise<T>,
): Promise<T> {
  const heir = outer.owned;
  const owned = (inner.owned = new Set<Raster>());
  try {
    const result = await body(inner);
    // If the outer scope ended meanwhile, as when one of several calls failed, nobody is left to dispose the result.
    if (outer.owned === heir) handOver(result, owned, heir, SEARCH_DEPTH);
    return result;
  } finally {
    inner.owned = null;
    for (const raster of owned) raster.dispose();
  }
}

/**
 * Disposes at once all results that are made with the context given to `body`, also if it throws. Images that `body`
 * returns, by themselves or in arrays, maps or objects up to three deep, live on.
 *
 * @example
 * const cells = await scope(ctx, async (ctx) => measure(ctx, await rasterize(ctx, nuclei, size), image));
 */
export async function scope<T>(ctx: Context, body: (ctx: Context) => T | Promise<T>): Promise<T> {
  checkContext(ctx);
  if (typeof body !== 'function') throw invalidArgument('body', body, 'a function');
  return runScoped(ctx, new Context(ctx), async (inner) => body(inner));
}
