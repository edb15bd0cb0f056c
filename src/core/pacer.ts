import { throwIfAborted } from './errors.js';
import { yieldToEventLoop, type ProgressOptions } from './progress.js';

const TURN_MILLISECONDS = 20;

export type Pace = (done: number, total: number) => Promise<void>;

/** A function to await between steps of long work: it reports progress, lets the page run and notices cancelling. */
export function pacer(stage: string, { signal, onProgress }: ProgressOptions): Pace {
  let turnStart = performance.now();
  return async (done, total) => {
    onProgress?.({ stage, done, total });
    if (performance.now() - turnStart > TURN_MILLISECONDS) {
      await yieldToEventLoop();
      turnStart = performance.now();
    }
    throwIfAborted(signal);
  };
}
