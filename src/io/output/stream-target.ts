import { explainFailure, writeFailed, type Target } from './target.js';

/** When a larger write passes the quota, Chromium sometimes reports a broken pipe instead. */
const PIECE_BYTES = 2 ** 20;

/** A file's stream is written from its start, and can be patched; any other takes bytes only in order. */
export function openStream(stream: WritableStream, name = 'the stream'): Target {
  if (stream.locked) throw writeFailed(name, 'it is locked to another writer. Release that writer first');
  const writer = stream.getWriter();
  const ending = {
    commit: (): Promise<void> => writer.close(),
    abort: (): Promise<void> => writer.abort(writeFailed(name, 'the work stopped before the file was complete')),
  };
  // A plain stream may keep the chunk that it is given, so it gets a copy.
  if (!('seek' in stream)) return { name, append: (bytes) => writer.write(new Uint8Array(bytes)), ...ending };

  const patch = async (position: number, bytes: Uint8Array): Promise<void> => {
    for (let done = 0; done < bytes.length; done += PIECE_BYTES) {
      await writer.write({ type: 'write', position: position + done, data: bytes.subarray(done, done + PIECE_BYTES) });
    }
  };
  let end = 0;
  const append = async (bytes: Uint8Array): Promise<void> => {
    await patch(end, bytes);
    end += bytes.length;
  };
  return { name, append, patch, ...ending };
}

/** The browser writes to a swap file, and replaces the file only when the stream is closed. */
export async function openHandle(handle: FileSystemFileHandle): Promise<Target> {
  const name = `"${handle.name}"`;
  if (typeof handle.createWritable !== 'function') {
    throw writeFailed(name, 'this browser cannot stream to files. Write to a MemorySink and download its blob');
  }
  try {
    return openStream(await handle.createWritable(), name);
  } catch (error) {
    throw explainFailure(name, error);
  }
}
