import { invalidArgument } from './checks.js';

export interface Progress {
  /** What is being done; work of several stages counts each from 0. */
  stage: string;
  done: number;
  total: number;
}

/** Options of all long work. Cancelling rejects with the code `aborted`. */
export interface ProgressOptions {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export function checkProgressOptions({ signal, onProgress }: ProgressOptions): void {
  if (signal !== undefined && typeof signal?.aborted !== 'boolean')
    throw invalidArgument('signal', signal, "an AbortController's signal");
  if (onProgress !== undefined && typeof onProgress !== 'function')
    throw invalidArgument('onProgress', onProgress, 'a function');
}

/** Lets timers, input and painting run. Unlike a timer, a message is not slowed in a background tab. */
export function yieldToEventLoop(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}
