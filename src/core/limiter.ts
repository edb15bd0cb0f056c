import { abortedError, throwIfAborted } from './errors.js';

/** Runs a few jobs at a time, in the order of arrival. A job that is cancelled while it waits never starts. */
export class Limiter {
  private free: number;
  private readonly waiting = new Set<() => void>();

  constructor(slots: number) {
    this.free = slots;
  }

  async run<T>(job: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    throwIfAborted(signal);
    if (this.free > 0) this.free--;
    else await this.wait(signal);
    try {
      throwIfAborted(signal);
      return await job();
    } finally {
      const [next] = this.waiting;
      if (next) next();
      else this.free++;
    }
  }

  private wait(signal?: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        this.waiting.delete(leave);
        signal?.removeEventListener('abort', leave);
        if (signal?.aborted) reject(abortedError(signal));
        else resolve();
      };
      this.waiting.add(leave);
      signal?.addEventListener('abort', leave);
    });
  }
}
