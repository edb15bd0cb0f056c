import { scope, type Context } from 'cytotile';
import { BACKENDS, type Contexts } from './contexts.js';

/** Numbers match within absolute + relative · |expected|. NaN matches NaN alone, and −0 matches 0. */
export interface Tolerance {
  absolute?: number;
  relative?: number;
}

/** A result in plain memory: each image or picture in it becomes its array of values. */
export async function readAll(value) {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
  if (typeof value.read === 'function') return (await value.read()).data;
  const copy = Array.isArray(value) ? [] : {};
  for (const key of Object.keys(value)) copy[key] = await readAll(value[key]);
  return copy;
}

function findDifference(actual, expected, tolerance: Tolerance): string | undefined {
  if (typeof expected !== 'object' || expected === null) {
    if (actual === expected || Object.is(actual, expected)) return;
    const { absolute = 0, relative = 0 } = tolerance;
    const comparable = typeof actual === 'number' && Number.isFinite(expected);
    if (comparable && Math.abs(actual - expected) <= absolute + relative * Math.abs(expected)) return;
    return ` is ${actual}, not ${expected}`;
  }
  if (typeof actual !== 'object' || actual === null) return ` is ${actual}`;
  const isList = Array.isArray(expected) || ArrayBuffer.isView(expected);
  if (isList && actual.length !== expected.length) return ` has ${actual.length} values, not ${expected.length}`;
  for (const key of isList ? expected.keys() : Object.keys(expected)) {
    const difference = findDifference(actual[key], expected[key], tolerance);
    if (difference) return `[${key}]${difference}`;
  }
}

/** Compares lists in full and objects by the keys of `expected`, and names the first difference. */
export function expectClose(actual, expected, tolerance: Tolerance = {}, name = 'The result'): void {
  const difference = findDifference(actual, expected, tolerance);
  if (difference) throw new Error(name + difference);
}

/** What `run` gives, in plain memory, with everything that it made disposed. */
export function compute(ctx: Context, run: (ctx: Context) => unknown) {
  return scope(ctx, async (inner) => readAll(await run(inner)));
}

export async function expectOnBoth(
  contexts: Contexts,
  run: (ctx: Context) => unknown,
  expected,
  tolerance?: Tolerance,
): Promise<void> {
  for (const backend of BACKENDS) expectClose(await compute(contexts[backend], run), expected, tolerance, backend);
}

/** By how much each of the context's counters rose during `run`. */
export async function countersDuring(ctx: Context, run: () => unknown): Promise<Context['stats']> {
  const before = ctx.stats;
  await run();
  return Object.fromEntries(Object.entries(ctx.stats).map(([name, value]) => [name, value - before[name]]));
}
