import { joinArrays } from '../../../core/growing-array.js';
import type { Sink } from '../../output/sink.js';

/** Stands for HDF5's undefined address, which is all ones. */
export const NO_ADDRESS = -1;

/** Little-endian, like every number that HDF5 keeps about a file. */
export function setUint64(view: DataView, at: number, value: number): void {
  view.setUint32(at, value >>> 0, true);
  view.setInt32(at + 4, Math.floor(value / 2 ** 32), true);
}

export function u16(...values: number[]): number[] {
  return values.flatMap((value) => [value & 0xff, (value >> 8) & 0xff]);
}

export function u32(...values: number[]): number[] {
  return values.flatMap((value) => u16(value, value >>> 16));
}

export function u64(...values: number[]): number[] {
  return values.flatMap((value) => u32(value, Math.floor(value / 2 ** 32)));
}

export function utf8(text: string): Uint8Array {
  return new TextEncoder().encode(text);
}

export function concat(...parts: ArrayLike<number>[]): Uint8Array {
  return joinArrays(Uint8Array, parts);
}

export function alignTo8(length: number): number {
  return Math.ceil(length / 8) * 8;
}

/** Adds zeros up to `length`, by default the next multiple of 8. */
export function pad(bytes: ArrayLike<number>, length = alignTo8(bytes.length)): Uint8Array {
  const padded = new Uint8Array(length);
  padded.set(bytes);
  return padded;
}

/** Appends a block to the file and returns its address. */
export async function append(sink: Sink, bytes: Uint8Array): Promise<number> {
  const address = sink.position;
  await sink.write(bytes);
  return address;
}
