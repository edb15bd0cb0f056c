import type { Stats } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { invalidArgument } from '../../core/checks.js';
import { explainFailure, writeFailed, type Target } from './target.js';

/** Names of descriptors that are open already. The shell may have bound one to a file that it appends to. */
const DESCRIPTOR = /^\/(dev\/(stdout|stderr|fd\/\d+)|proc\/self\/fd\/\d+)$/;

/** The system may take only part of a write. A `position` of null appends. */
async function writeFully(file: FileHandle, bytes: Uint8Array, position: number | null): Promise<void> {
  for (let done = 0; done < bytes.length;) {
    const length = Math.min(bytes.length - done, 2 ** 30);
    const { bytesWritten } = await file.write(bytes, done, length, position === null ? null : position + done);
    if (bytesWritten === 0) throw new Error('the device takes no more data');
    done += bytesWritten;
  }
}

function ignoring(...codes: string[]): (error: NodeJS.ErrnoException) => undefined {
  return (error) => {
    if (!codes.includes(error.code ?? '')) throw error;
  };
}

/** The file that a path leads to, which need not exist yet. */
async function followLinks(path: string): Promise<string> {
  const fs = await import('node:fs/promises');
  const { basename, dirname, isAbsolute, join, sep } = await import('node:path');
  const folder = await fs.realpath(dirname(path));
  const file = join(folder, basename(path));
  const link = await fs.readlink(file).catch(ignoring('EINVAL', 'ENOENT', 'UNKNOWN'));
  if (link === undefined) return file;
  return followLinks(isAbsolute(link) ? link : folder + sep + link);
}

/** For devices and pipes, which a rename would destroy. */
async function openInPlace(path: string, name: string, stats: Stats): Promise<Target> {
  const fs = await import('node:fs/promises');
  const file = await fs.open(path, stats.isFile() ? 'a' : 'w');
  const isDevice = stats.isCharacterDevice() || stats.isBlockDevice();
  return {
    name,
    append: (bytes) => writeFully(file, bytes, null),
    patch: isDevice && !DESCRIPTOR.test(path) ? (position, bytes) => writeFully(file, bytes, position) : undefined,
    commit: () => file.close(),
    abort: () => file.close(),
  };
}

/** Writes a temporary file in the same folder, which takes the destination's place when it is complete. */
async function openSibling(path: string, name: string, existing: Stats | undefined): Promise<Target> {
  const fs = await import('node:fs/promises');
  const { dirname, join } = await import('node:path');
  // A rename would replace even a write-protected file.
  if (existing) await fs.access(path, fs.constants.W_OK);
  const temporary = join(dirname(path), `.cytotile-${crypto.randomUUID()}.partial`);
  const file = await fs.open(temporary, 'wx', existing ? existing.mode & 0o777 : 0o666);
  // Some file systems have no permissions, or nothing to synchronize.
  const unsupported = ignoring('EINVAL', 'ENOTSUP', 'ENOSYS', 'EPERM');
  const flush = (): Promise<void> => file.datasync().catch(unsupported);
  return {
    name,
    append: (bytes) => writeFully(file, bytes, null),
    patch: (position, bytes) => writeFully(file, bytes, position),
    flush,
    async commit() {
      if (existing) await file.chmod(existing.mode & 0o777).catch(unsupported);
      await flush();
      await file.close();
      await fs.rename(temporary, path);
    },
    abort: () => file.close().finally(() => fs.rm(temporary, { force: true })),
  };
}

export async function openPath(path: string): Promise<Target> {
  if (!globalThis.process?.versions?.node) {
    throw invalidArgument('destination', path, 'a FileSystemFileHandle, a WritableStream or a Sink in a browser');
  }
  const name = `"${path}"`;
  try {
    const fs = await import('node:fs/promises');
    const stats = await fs.stat(path).catch(ignoring('ENOENT'));
    if (stats?.isDirectory() || path.endsWith('/')) throw writeFailed(name, 'it is a folder. Give the name of a file');
    if (stats && (!stats.isFile() || DESCRIPTOR.test(path))) return await openInPlace(path, name, stats);
    return await openSibling(await followLinks(path), name, stats);
  } catch (error) {
    throw explainFailure(name, error);
  }
}
