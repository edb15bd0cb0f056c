import { CytotileError, messageOf } from '../../core/errors.js';
import type { Storage } from './byte-source.js';

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
};

/** Node refuses to read 2 GiB in one call. */
const LONGEST_READ = 2 ** 30;

function fileError(path: string, cause: unknown): CytotileError {
  const reason = REASONS[(cause as { code?: string }).code ?? ''] ?? messageOf(cause);
  return new CytotileError('read-failed', `Could not open ${path}: ${reason}.`, { cause });
}

export async function openLocalFile(path: string): Promise<Storage> {
  const fs = await import('node:fs/promises');
  const fail = (cause: unknown): never => {
    throw fileError(path, cause);
  };
  // Looked at before it is opened, since opening a pipe waits for its writer.
  const stats = await fs.stat(path).catch(fail);
  if (!stats.isFile()) {
    const kind = stats.isDirectory() ? 'a folder' : 'a pipe or device';
    throw new CytotileError('read-failed', `${path} is ${kind}, where a file is needed.`);
  }
  const handle = await fs.open(path, 'r').catch(fail);
  return {
    size: stats.size,
    async read(offset, length) {
      const bytes = new Uint8Array(length);
      for (let done = 0; done < length;) {
        const { bytesRead } = await handle.read(bytes, done, Math.min(length - done, LONGEST_READ), offset + done);
        if (bytesRead === 0) return bytes.subarray(0, done);
        done += bytesRead;
      }
      return bytes;
    },
    close: () => handle.close(),
  };
}
