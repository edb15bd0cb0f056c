import { CytotileError, messageOf } from '../../../core/errors.js';

/** Loads a codec on first use and keeps it. A failure is not the file's fault, and the next use tries again. */
export function onFirstUse<T>(codec: string, load: () => Promise<T>): () => Promise<T> {
  let loading: Promise<T> | undefined;
  return () =>
    (loading ??= load().catch((cause: unknown) => {
      loading = undefined;
      throw new CytotileError('read-failed', `Could not load the ${codec} decoder: ${messageOf(cause)}`, { cause });
    }));
}
