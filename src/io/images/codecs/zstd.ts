import { onFirstUse } from './load.js';

const loadZstd = /* @__PURE__ */ onFirstUse('Zstandard', () => import('fzstd'));

const MAGIC = 0xfd2fb528;
const BLOCK = 2 ** 17;
/** The reference decoder's own default limit. */
const LARGEST_WINDOW = 2 ** 27;

export async function decodeZstd(bytes: Uint8Array, capacity: number): Promise<Uint8Array> {
  // The decoder allocates whatever the data asks for.
  if (!fits(bytes, capacity)) throw new Error('its Zstandard data is cut short or holds more than its pixels');
  const { decompress } = await loadZstd();
  try {
    return decompress(bytes);
  } catch (cause) {
    throw new Error('its Zstandard data cannot be expanded', { cause });
  }
}

/** Walks the frames (RFC 8878). One that states no size is held to what its blocks could hold. */
function fits(bytes: Uint8Array, capacity: number): boolean {
  const number = (at: number, size: number): number =>
    bytes.subarray(at, at + size).reduceRight((value, byte) => value * 256 + byte, 0);
  let stated = 0;
  let atMost = 0;
  let at = 0;
  while (number(at, 4) === MAGIC) {
    const flags = bytes[at + 4];
    const singleSegment = (flags >> 5) & 1;
    const sizeBytes = [singleSegment, 2, 4, 8][flags >> 6];
    if (!singleSegment && 2 ** (10 + (bytes[at + 5] >> 3)) > LARGEST_WINDOW) return false;
    at += 6 - singleSegment + [0, 1, 2, 4][flags & 3];
    stated += number(at, sizeBytes) + (sizeBytes === 2 ? 256 : 0);
    at += sizeBytes;
    for (let last = 0; !last;) {
      if (at + 3 > bytes.length) return false;
      const header = number(at, 3);
      const type = (header >> 1) & 3;
      last = header & 1;
      if (sizeBytes === 0) atMost += type === 2 ? BLOCK : header >> 3;
      at += 3 + (type === 1 ? 1 : header >> 3);
    }
    at += flags & 4;
  }
  // Blocks are seldom full, hence the slack.
  return at > 0 && at <= bytes.length && stated <= capacity && atMost <= 8 * capacity + 2 ** 24;
}
