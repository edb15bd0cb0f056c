import { throwIfAborted } from '../../core/errors.js';
import { raceAbort } from '../../core/pipeline.js';

interface Loading<T> {
  result: Promise<T>;
  stop: AbortController;
  waiters: number;
}

/** The values used last, up to a number of bytes. Callers share one load, which is cancelled when the last leaves. */
export class SharedCache<T> {
  bytes = 0;
  private readonly values = new Map<string, T>();
  private readonly loading = new Map<string, Loading<T>>();
  private readonly budget: number;
  private readonly bytesOf: (value: T) => number;

  constructor(budget: number, bytesOf: (value: T) => number) {
    this.budget = budget;
    this.bytesOf = bytesOf;
  }

  async get(key: string, load: (signal: AbortSignal) => Promise<T>, signal?: AbortSignal): Promise<T> {
    throwIfAborted(signal);
    const kept = this.values.get(key);
    if (kept !== undefined) return this.keep(key, kept);
    const loading = this.loading.get(key) ?? this.start(key, load);
    loading.waiters++;
    try {
      return this.keep(key, await raceAbort(loading.result, signal));
    } finally {
      if (--loading.waiters === 0) {
        this.loading.delete(key);
        if (signal?.aborted) loading.stop.abort();
      }
    }
  }

  clear(): void {
    this.values.clear();
    this.bytes = 0;
  }

  private start(key: string, load: (signal: AbortSignal) => Promise<T>): Loading<T> {
    const stop = new AbortController();
    const loading = { result: load(stop.signal), stop, waiters: 0 };
    this.loading.set(key, loading);
    return loading;
  }

  private keep(key: string, value: T): T {
    this.drop(key);
    // A map keeps the order of insertion, so the oldest comes first.
    this.values.set(key, value);
    this.bytes += this.bytesOf(value);
    for (const oldest of this.values.keys()) {
      if (this.bytes <= this.budget) break;
      this.drop(oldest);
    }
    return value;
  }

  private drop(key: string): void {
    const value = this.values.get(key);
    if (value !== undefined) this.bytes -= this.bytesOf(value);
    this.values.delete(key);
  }
}
