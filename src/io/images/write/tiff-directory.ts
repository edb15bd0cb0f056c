import { viewOf } from '../metadata.js';
import { FIELD_BYTES, FIELD_TYPE } from '../tiff/tags.js';

/** A rational takes two values. */
export type Field = [tag: number, type: number, values: ArrayLike<number>];

/** Room for either kind of header, so that the kind can be chosen once the size is known. */
export const HEADER_BYTES = 16;

export function encodeHeader(firstDirectory: number, big: boolean): Uint8Array {
  const bytes = new Uint8Array(HEADER_BYTES);
  bytes.set(big ? [0x49, 0x49, 43, 0, 8, 0, 0, 0] : [0x49, 0x49, 42, 0]);
  putUnsigned(viewOf(bytes), big ? 8 : 4, big ? 8 : 4, firstDirectory);
  return bytes;
}

/** A little-endian directory that will lie at `offset`, followed by its long values. The next one comes right after. */
export function encodeDirectory(fields: Field[], offset: number, big: boolean, hasNext: boolean): Uint8Array {
  const word = big ? 8 : 4;
  const countBytes = big ? 8 : 2;
  const valueBytes = (type: number): number => (type === FIELD_TYPE.rational ? 4 : FIELD_BYTES[type]);
  const spill = ([, type, { length }]: Field): number =>
    length * valueBytes(type) > word ? 2 * Math.ceil((length * valueBytes(type)) / 2) : 0;
  let free = countBytes + fields.length * (4 + 2 * word) + word;
  const bytes = new Uint8Array(fields.reduce((sum, field) => sum + spill(field), free));
  const view = viewOf(bytes);
  putUnsigned(view, 0, countBytes, fields.length);
  let at = countBytes;
  for (const field of fields.toSorted(([a], [b]) => a - b)) {
    const [tag, type, values] = field;
    const size = valueBytes(type);
    putUnsigned(view, at, 2, tag);
    putUnsigned(view, at + 2, 2, type);
    putUnsigned(view, at + 4, word, (values.length * size) / FIELD_BYTES[type]);
    const start = spill(field) ? free : at + 4 + word;
    if (spill(field)) putUnsigned(view, at + 4 + word, word, offset + free);
    for (let i = 0; i < values.length; i++) putUnsigned(view, start + i * size, size, values[i]);
    free += spill(field);
    at += 4 + 2 * word;
  }
  putUnsigned(view, at, word, hasNext ? offset + bytes.length : 0);
  return bytes;
}

function putUnsigned(view: DataView, at: number, size: number, value: number): void {
  if (size === 1) view.setUint8(at, value);
  else if (size === 2) view.setUint16(at, value, true);
  else if (size === 4) view.setUint32(at, value, true);
  else view.setBigUint64(at, BigInt(value), true);
}
