/** A 12-bit code stands for fewer than 4096 bytes. */
const LZW_RATIO = 2731;

const CLEAR = 256;
const END = 257;
const CODES = 4096;

/** TIFF's LZW, up to `capacity` bytes. An entry of the table is a stretch of the output, so no strings are built. */
export function decodeLzw(bytes: Uint8Array, capacity: number): Uint8Array {
  const output = new Uint8Array(Math.min(capacity, bytes.length * LZW_RATIO));
  const starts = new Int32Array(CODES);
  const lengths = new Int32Array(CODES);
  let nextCode = END + 1;
  let width = 9;
  let held = 0;
  let heldBits = 0;
  let from = 0;
  let to = 0;
  let previousLength = 0;
  while (to < output.length) {
    for (; heldBits < width && from < bytes.length; heldBits += 8) held = (held << 8) | bytes[from++];
    if (heldBits < width) break;
    heldBits -= width;
    const code = (held >>> heldBits) & ((1 << width) - 1);
    if (code === END) break;
    if (code === CLEAR) {
      nextCode = END + 1;
      width = 9;
      previousLength = 0;
      continue;
    }
    if (previousLength > 0 && nextCode < CODES) {
      // The previous string, and the first byte of the one that is about to follow it.
      starts[nextCode] = to - previousLength;
      lengths[nextCode++] = previousLength + 1;
      // TIFF widens its codes one entry early.
      if (nextCode === (1 << width) - 1 && width < 12) width++;
    }
    if (code < CLEAR) {
      output[to++] = code;
      previousLength = 1;
    } else {
      if (code >= nextCode) throw new Error('its LZW data holds an unknown code');
      previousLength = lengths[code];
      const end = Math.min(to + previousLength, output.length);
      for (let source = starts[code]; to < end;) output[to++] = output[source++];
    }
  }
  return output.subarray(0, to);
}
