import { abortedError, throwIfAborted } from './errors.js';

/**
 * Maps items with at most `limit()` in flight, and gives the results in order. A result holds its place until it is
 * taken, so a slow consumer slows the producer. The first failure, cancellation or an early exit aborts the signal that
 * `map` is given, and nothing is left running when this ends.
 */
export async function* mapInOrder<T, R>(
  items: Iterable<T>,
  map: (item: T, signal: AbortSignal) => Promise<R>,
  limit: () => number,
  signal?: AbortSignal,
): AsyncGenerator<R> {
  const stop = new AbortController();
  const cancel = (): void => stop.abort();
  const failures: unknown[] = [];
  const running: Promise<R | undefined>[] = [];
  const start = async (item: T): Promise<R | undefined> => {
    try {
      return await map(item, stop.signal);
    } catch (error) {
      failures.push(error);
      stop.abort();
    }
  };
  const check = (): void => {
    throwIfAborted(signal);
    if (failures.length > 0) throw failures[0];
  };
  signal?.addEventListener('abort', cancel);
  try {
    const iterator = items[Symbol.iterator]();
    for (let next = iterator.next(); ;) {
      check();
      for (; !next.done && running.length < Math.max(1, limit()); next = iterator.next())
        running.push(start(next.value));
      if (running.length === 0) return;
      const result = await running.shift();
      check();
      yield result as R;
    }
  } finally {
    signal?.removeEventListener('abort', cancel);
    stop.abort();
    await Promise.all(running);
  }
}

// One listener serves all that wait on a signal: Node takes more than ten for a leak.
const waiting = /* @__PURE__ */ new WeakMap<AbortSignal, Set<() => void>>();

function waitersOf(signal: AbortSignal): Set<() => void> {
  const waiters = waiting.get(signal) ?? new Set();
  if (!waiting.has(signal)) signal.addEventListener('abort', () => waiters.forEach((abort) => abort()), { once: true });
  waiting.set(signal, waiters);
  return waiters;
}

/** Gives up on `promise` as soon as the signal is aborted, also if what it waits for never ends. */
export function raceAbort<T>(promise: Promise<T>, signal?: AbortSignal): Promise<T> {
  if (!signal) return promise;
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(abortedError(signal));
    const waiters = waitersOf(signal).add(abort);
    promise.then(resolve, reject).then(() => waiters.delete(abort), reject);
    if (signal.aborted) abort();
  });
}
