import { viewOf } from '../metadata.js';
import { onFirstUse } from './load.js';

const loadZstd = /* @__PURE__ */ onFirstUse('Zstandard', () => import('numcodecs/zstd'));
const loadBlosc = /* @__PURE__ */ onFirstUse('Blosc', () => import('numcodecs/blosc'));
const loadLz4 = /* @__PURE__ */ onFirstUse('LZ4', () => import('numcodecs/lz4'));

const ZSTD_MAGIC = 0xfd2fb528;
const ZSTD_BLOCK = 2 ** 17;

// These decoders allocate whatever their data asks for, so each header is checked first.

export async function decodeZstd(bytes: Uint8Array, capacity: number): Promise<Uint8Array> {
  checkHeader('Zstandard', zstdFits(bytes, capacity));
  return decode('Zstandard', (await loadZstd()).default.fromConfig({ id: 'zstd' }), bytes);
}

export async function decodeBlosc(bytes: Uint8Array, capacity: number): Promise<Uint8Array> {
  const view = viewOf(bytes);
  checkHeader(
    'Blosc',
    bytes.length >= 16 && view.getUint32(4, true) <= capacity && view.getUint32(12, true) <= bytes.length,
  );
  return decode('Blosc', (await loadBlosc()).default.fromConfig({ id: 'blosc' }), bytes);
}

export async function decodeLz4(bytes: Uint8Array, capacity: number): Promise<Uint8Array> {
  checkHeader('LZ4', bytes.length > 4 && viewOf(bytes).getUint32(0, true) <= capacity);
  return decode('LZ4', (await loadLz4()).default.fromConfig({ id: 'lz4' }), bytes);
}

function checkHeader(codec: string, fits: boolean): void {
  if (!fits) throw new Error(`its ${codec} data is cut short or does not match the size of its pixels`);
}

async function decode(
  name: string,
  codec: { decode(bytes: Uint8Array): Uint8Array | Promise<Uint8Array> },
  bytes: Uint8Array,
): Promise<Uint8Array> {
  try {
    return await codec.decode(bytes);
  } catch (cause) {
    throw new Error(`its ${name} data cannot be expanded`, { cause });
  }
}

/** Walks the frames (RFC 8878). One that states no size is held to what its blocks could hold. */
function zstdFits(bytes: Uint8Array, capacity: number): boolean {
  const number = (at: number, size: number): number =>
    bytes.subarray(at, at + size).reduceRight((value, byte) => value * 256 + byte, 0);
  let stated = 0;
  let atMost = 0;
  let at = 0;
  while (number(at, 4) === ZSTD_MAGIC) {
    const flags = bytes[at + 4];
    const singleSegment = (flags >> 5) & 1;
    const sizeBytes = [singleSegment, 2, 4, 8][flags >> 6];
    at += 6 - singleSegment + [0, 1, 2, 4][flags & 3];
    stated += number(at, sizeBytes) + (sizeBytes === 2 ? 256 : 0);
    at += sizeBytes;
    for (let last = 0; !last;) {
      if (at + 3 > bytes.length) return false;
      const header = number(at, 3);
      const type = (header >> 1) & 3;
      last = header & 1;
      if (sizeBytes === 0) atMost += type === 2 ? ZSTD_BLOCK : header >> 3;
      at += 3 + (type === 1 ? 1 : header >> 3);
    }
    at += flags & 4;
  }
  // Blocks are seldom full, hence the slack.
  return at > 0 && at <= bytes.length && stated <= capacity && atMost <= 8 * capacity + 2 ** 24;
}
