import { checkInteger } from '../../core/checks.js';
import { CytotileError, messageOf } from '../../core/errors.js';

/** One kind of storage, unbuffered. Calls come one at a time, and an array is lent only until its call resolves. */
export interface Target {
  /** As an error message shows it. */
  name: string;
  append(bytes: Uint8Array): Promise<void>;
  /** Absent if the storage takes bytes only in order. */
  patch?(position: number, bytes: Uint8Array): Promise<void>;
  flush?(): Promise<void>;
  commit(): Promise<void>;
  abort(): Promise<void>;
}

const NO_FOLDER = 'its folder does not exist. Create the folder first';
const NO_PERMISSION = 'permission is denied. Choose a place that you may write to';

/** By Node's `code` or a DOMException's `name`. */
const REASONS: Record<string, string> = {
  ENOSPC: 'the disk is full. Free some space or choose another disk',
  EDQUOT: 'the disk quota is used up. Free some space or choose another disk',
  QuotaExceededError: "the disk is full or the site's storage quota is used up. Free some space",
  EFBIG: 'it is larger than a file may be here. Choose another disk',
  ENOENT: NO_FOLDER,
  NotFoundError: NO_FOLDER,
  ENOTDIR: 'a part of its path is not a folder',
  EACCES: NO_PERMISSION,
  EPERM: NO_PERMISSION,
  NotAllowedError: NO_PERMISSION,
  EROFS: 'the disk is read-only. Choose another disk',
  ENAMETOOLONG: 'its name is too long',
  ELOOP: 'its symbolic links form a loop',
  EPIPE: 'the program reading it has stopped',
  NoModificationAllowedError: 'it is in use elsewhere. Close it there first',
};

export function writeFailed(name: string, reason: string, options?: ErrorOptions): CytotileError {
  return new CytotileError('write-failed', `Cannot write ${name}: ${reason.replace(/\.$/, '')}.`, options);
}

/** What the storage threw, in plain words. */
export function explainFailure(name: string, cause: unknown): CytotileError {
  if (cause instanceof CytotileError) return cause;
  const { code, name: kind } = (cause ?? {}) as { code?: string; name?: string };
  return writeFailed(name, REASONS[String(code)] ?? REASONS[String(kind)] ?? messageOf(cause), { cause });
}

export function checkPatch(position: number, bytes: Uint8Array, written: number): void {
  checkInteger('position', position, 0);
  if (position + bytes.length <= written) return;
  throw new CytotileError(
    'invalid-argument',
    `Cannot patch ${bytes.length} bytes at position ${position}: only ${written} have been written.`,
  );
}
