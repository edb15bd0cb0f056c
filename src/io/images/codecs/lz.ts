// Two byte-oriented relatives of LZ77. Each fills all of `output`, or throws.

function malformed(codec: string): Error {
  return new Error(`its ${codec} data cannot be expanded`);
}

/** Copies `length` bytes from `distance` back; the two stretches may overlap. */
function copyMatch(codec: string, output: Uint8Array, to: number, distance: number, length: number): void {
  if (!(distance > 0 && distance <= to && to + length <= output.length)) throw malformed(codec);
  if (length > 32 && distance === 1) output.fill(output[to - 1], to, to + length);
  else if (length > 32 && distance >= length) output.copyWithin(to, to - distance, to - distance + length);
  else for (let i = to; i < to + length; i++) output[i] = output[i - distance];
}

function copyLiterals(
  codec: string,
  input: Uint8Array,
  from: number,
  output: Uint8Array,
  to: number,
  length: number,
): void {
  if (!(from + length <= input.length && to + length <= output.length)) throw malformed(codec);
  if (length > 32) output.set(input.subarray(from, from + length), to);
  else for (let i = 0; i < length; i++) output[to + i] = input[from + i];
}

/** An LZ4 block: literals and a match in turn, ending on literals. */
export function decodeLz4Block(input: Uint8Array, output: Uint8Array): void {
  let to = 0;
  for (let from = 0; from < input.length;) {
    const token = input[from++];
    let literals = token >> 4;
    for (let more = literals === 15; more; more = input[from++] === 255) literals += input[from];
    copyLiterals('LZ4', input, from, output, to, literals);
    from += literals;
    to += literals;
    if (from === input.length) break;
    const distance = input[from++] + 256 * input[from++];
    let length = 4 + (token & 15);
    for (let more = length === 19; more; more = input[from++] === 255) length += input[from];
    copyMatch('LZ4', output, to, distance, length);
    to += length;
  }
  if (to !== output.length) throw malformed('LZ4');
}

/** BloscLZ: the top three bits of a token are a match's length, or 0 for literals. */
export function decodeBloscLz(input: Uint8Array, output: Uint8Array): void {
  let to = 0;
  for (let from = 0; from < input.length;) {
    // The first token is always literals, and its top bits hold a version.
    const token = from === 0 ? input[from++] & 31 : input[from++];
    if (token < 32) {
      copyLiterals('BloscLZ', input, from, output, to, token + 1);
      from += token + 1;
      to += token + 1;
      continue;
    }
    let length = 2 + (token >> 5);
    for (let more = length === 9; more; more = input[from++] === 255) length += input[from];
    let distance = 1 + 256 * (token & 31) + input[from++];
    if (distance === 8192) distance += 256 * input[from++] + input[from++];
    copyMatch('BloscLZ', output, to, distance, length);
    to += length;
  }
  if (to !== output.length) throw malformed('BloscLZ');
}
