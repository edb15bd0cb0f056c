import { CytotileError } from '../../core/errors.js';
import type { Pace } from '../../core/pacer.js';
import { streamBytes, type ByteSource } from '../bytes/byte-source.js';
import { decodeText } from './decode.js';
import { checkLimit, OBJECT_LIMITS } from './limits.js';

/** Engines give a longer string fresh memory of its own, which costs as much as parsing it. */
const PIECE_BYTES = 2 ** 15;

export interface TextFile {
  /** How the text begins, without white space. */
  head: string;
  /** All of the text, to be iterated once. */
  chunks: AsyncIterable<string>;
}

interface TextOptions {
  gzipped: boolean;
  pace: Pace;
  encoding?: string;
  signal?: AbortSignal;
}

async function* inPieces(
  chunks: AsyncIterable<Uint8Array>,
  afterEach: (length: number) => Promise<void>,
): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
      const piece = chunk.subarray(at, at + PIECE_BYTES);
      yield piece;
      await afterEach(piece.length);
    }
  }
}

/** Streams a file as text, letting the event loop run between chunks. */
export async function openText(source: ByteSource, options: TextOptions): Promise<TextFile> {
  const { name, size } = source;
  checkLimit(name, size, OBJECT_LIMITS.textBytes, 'bytes of text');
  let done = 0;
  let bytes = inPieces(streamBytes(source, options.signal), (length) => options.pace((done += length), size));
  if (options.gzipped) {
    const { gunzip } = await import('./gunzip.js');
    bytes = inPieces(gunzip(source, bytes), () => options.pace(done, size));
  }
  const rest = decodeText(name, bytes, options.encoding);
  let start = '';
  let head = '';
  while (head.length < 64) {
    const next = await rest.next();
    if (next.done) break;
    start += next.value;
    head = (head + next.value).trimStart().slice(0, 256);
    if (!head) checkLimit(name, start.length, OBJECT_LIMITS.rowCharacters, 'blank characters at its start');
  }
  if (!head) throw new CytotileError('corrupt-file', `${name} is empty.`);
  async function* chunks(): AsyncGenerator<string> {
    yield start;
    yield* rest;
  }
  return { head, chunks: chunks() };
}
