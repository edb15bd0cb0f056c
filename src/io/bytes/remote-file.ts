import { CytotileError } from '../../core/errors.js';
import type { Storage } from './byte-source.js';
import { joinBytes, request, showUrl, statusError, type Reply } from './http.js';

/** Fetched on opening. It holds most files' headers, and all of a small file. */
const HEAD_LENGTH = 2 ** 16;

/** Reads by range requests if the server serves them properly, and otherwise downloads the file once, as a Blob. */
export async function openRemoteFile(url: URL, signal?: AbortSignal): Promise<Storage | Blob> {
  if (!url.protocol.startsWith('http')) return download(url, signal);
  let first: Reply;
  try {
    first = await request(url, { range: `bytes=0-${HEAD_LENGTH - 1}`, signal });
  } catch (error) {
    // Part of a gzipped body cannot be decoded, and some servers refuse the Range header altogether.
    if ((error as CytotileError).code !== 'read-failed' || !(error as Error).cause) throw error;
    return download(url, signal);
  }
  if (first.status === 200) return new Blob(first.body);
  if ([400, 416, 501].includes(first.status) || (first.status === 206 && isEncoded(first)))
    return download(url, signal);
  if (first.status !== 206) throw statusError(url, first.status);

  const size = contentRange(first).size ?? (await sizeByHead(url, signal));
  if (size === undefined || size < first.length || first.length === 0) return download(url, signal);
  if (size === first.length) return new Blob(first.body);
  const head = joinBytes(first.body);
  let whole: Blob | undefined;

  const changed = (): CytotileError =>
    new CytotileError('read-failed', `${showUrl(url)} changed on the server while it was being read. Open it again.`);

  async function read(offset: number, length: number, signal?: AbortSignal): Promise<Uint8Array> {
    if (offset + length <= head.length) return head.slice(offset, offset + length);
    const pieces: Uint8Array[] = [];
    // A server may cap the length of a range, so ask until all has come.
    for (let done = 0; done < length && !whole;) {
      const reply = await request(url, { range: `bytes=${offset + done}-${offset + length - 1}`, signal });
      if (reply.status === 416) throw changed();
      if (reply.status === 200) {
        if (reply.length !== size) throw changed();
        whole = new Blob(reply.body);
        break;
      }
      if (reply.status !== 206) throw statusError(url, reply.status);
      const range = contentRange(reply);
      const [before, now] = [first, reply].map(({ headers }) => headers.get('etag'));
      if ((range.size ?? size) !== size || (before && now && before !== now)) throw changed();
      if ((range.start ?? offset + done) !== offset + done || reply.length === 0) {
        throw new CytotileError('read-failed', `The server of ${showUrl(url)} sent other bytes than were asked for.`);
      }
      pieces.push(joinBytes(reply.body));
      done += reply.length;
    }
    if (whole) return new Uint8Array(await whole.slice(offset, offset + length).arrayBuffer());
    return joinBytes(pieces).subarray(0, length);
  }
  return { size, read, close: async () => {} };
}

async function download(url: URL, signal?: AbortSignal): Promise<Blob> {
  const reply = await request(url, { signal });
  if (reply.status !== 200) throw statusError(url, reply.status);
  return new Blob(reply.body);
}

function isEncoded({ headers }: Reply): boolean {
  return (headers.get('content-encoding') ?? 'identity') !== 'identity';
}

/** A page cannot see this header from another origin, unless the server exposes it. */
function contentRange({ headers }: Reply): { start?: number; size?: number } {
  const [, start, size] = /^bytes (\d+)-\d+\/(\d+)?/i.exec(headers.get('content-range') ?? '') ?? [];
  return { start: start ? Number(start) : undefined, size: size ? Number(size) : undefined };
}

async function sizeByHead(url: URL, signal?: AbortSignal): Promise<number | undefined> {
  // With a Range header, fetch asks for the file unencoded, so the length is the file's own.
  const reply = await request(url, { method: 'HEAD', range: 'bytes=0-', signal }).catch(() => undefined);
  if (!reply || reply.status >= 300 || isEncoded(reply)) return undefined;
  return Number(reply.headers.get('content-length')) || undefined;
}
