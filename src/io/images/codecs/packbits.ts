/** Two bytes stand for a run of at most 128. */
const PACKBITS_RATIO = 64;

export function decodePackBits(bytes: Uint8Array, capacity: number): Uint8Array {
  const output = new Uint8Array(Math.min(capacity, bytes.length * PACKBITS_RATIO));
  let to = 0;
  for (let from = 0; from + 1 < bytes.length && to < output.length;) {
    const header = bytes[from++];
    if (header < 128) {
      const literal = bytes.subarray(from, from + Math.min(header + 1, output.length - to));
      output.set(literal, to);
      from += literal.length;
      to += literal.length;
    } else if (header > 128) {
      output.fill(bytes[from++], to, (to += 257 - header));
    }
  }
  return output.subarray(0, to);
}
