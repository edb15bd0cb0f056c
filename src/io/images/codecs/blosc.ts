import { viewOf } from '../metadata.js';
import { unsupported } from '../problems.js';
import { inflate } from './deflate.js';
import { decodeBloscLz, decodeLz4Block } from './lz.js';
import { decodeZstd } from './zstd.js';

type Fill = (input: Uint8Array, output: Uint8Array) => void | Promise<void>;

const HEADER_BYTES = 16;
const FLAG = { shuffle: 1, stored: 2, bitShuffle: 4, unsplit: 16 };
/** By the top three bits of the flags. Number 2 is Snappy. */
const CODECS: (Fill | undefined)[] = [
  decodeBloscLz,
  decodeLz4Block,
  undefined,
  async (input, output) => fillFrom(await inflate(input, output.length), output),
  async (input, output) => fillFrom(await decodeZstd(input, output.length), output),
];

function malformed(): Error {
  return new Error('its Blosc data is cut short or does not match the size of its pixels');
}

function fillFrom(bytes: Uint8Array, output: Uint8Array): void {
  if (bytes.length !== output.length) throw malformed();
  output.set(bytes);
}

/** Blosc 1: blocks that were shuffled and then compressed, whole or as one stream for each byte of a sample. */
export async function decodeBlosc(name: string, bytes: Uint8Array, capacity: number): Promise<Uint8Array> {
  const view = viewOf(bytes);
  const wordAt = (at: number): number => {
    if (at + 4 > bytes.length) throw malformed();
    return view.getUint32(at, true);
  };
  const [version, , flags, sampleBytes] = bytes;
  const [length, blockBytes, storedLength] = [4, 8, 12].map(wordAt);
  if (length > capacity || storedLength > bytes.length || !blockBytes || !sampleBytes) throw malformed();
  if (version > 2) throw unsupported(name, 'is compressed with Blosc 2', 'Save it with Blosc 1 or Zstandard');
  if (flags & FLAG.stored) return bytes.subarray(HEADER_BYTES, HEADER_BYTES + length);
  const fill = CODECS[flags >> 5];
  if (!fill) throw unsupported(name, "is compressed with Blosc's Snappy", 'Save it with LZ4 or Zstandard');

  const output = new Uint8Array(length);
  const reorder =
    flags & FLAG.shuffle && sampleBytes > 1 ? unshuffleBytes : flags & FLAG.bitShuffle ? unshuffleBits : undefined;
  const scratch = new Uint8Array(reorder ? Math.min(blockBytes, length) : 0);
  const isSplit = !(flags & FLAG.unsplit) && sampleBytes <= 16 && blockBytes / sampleBytes >= 128;
  for (let index = 0; index * blockBytes < length; index++) {
    const block = output.subarray(index * blockBytes, (index + 1) * blockBytes);
    const target = reorder ? scratch.subarray(0, block.length) : block;
    const streamBytes = isSplit && block.length === blockBytes ? Math.ceil(blockBytes / sampleBytes) : block.length;
    for (let at = wordAt(HEADER_BYTES + 4 * index), to = 0; to < block.length; to += streamBytes) {
      const stream = bytes.subarray(at + 4, (at += 4 + wordAt(at)));
      // A stream that would not shrink is stored as it is.
      await (stream.length === streamBytes ? fillFrom : fill)(stream, target.subarray(to, to + streamBytes));
    }
    reorder?.(target, block, sampleBytes);
  }
  return output;
}

/** From the first byte of every sample, then the second, and so on. */
export function unshuffleBytes(input: Uint8Array, output: Uint8Array, sampleBytes: number): void {
  const whole = input.length - (input.length % sampleBytes);
  for (let byte = 0, from = 0; byte < sampleBytes; byte++) {
    for (let to = byte; to < whole; to += sampleBytes) output[to] = input[from++];
  }
  output.set(input.subarray(whole), whole);
}

/** From the lowest bit of every sample, then the next. Blosc leaves a block alone unless it has samples in eights. */
function unshuffleBits(input: Uint8Array, output: Uint8Array, sampleBytes: number): void {
  const count = Math.floor(input.length / sampleBytes);
  const shuffled = count % 8 === 0 ? count * sampleBytes : 0;
  for (let plane = 0, from = 0; from < shuffled; plane++) {
    const bit = 1 << (plane & 7);
    for (let start = plane >> 3; start < shuffled; start += 8 * sampleBytes) {
      for (let bits = input[from++], to = start; bits !== 0; bits >>= 1, to += sampleBytes)
        output[to] |= bit & -(bits & 1);
    }
  }
  output.set(input.subarray(shuffled), shuffled);
}
