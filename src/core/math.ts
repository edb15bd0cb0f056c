export function clamp(value: number, min: number, max: number): number {
  return Math.min(Math.max(value, min), max);
}

export function roundHalfToEven(value: number): number {
  const rounded = Math.round(value);
  // Adding 0 turns −0 into 0.
  return (rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded) + 0;
}

/** 0, 1, … count − 1. */
export function range(count: number): number[] {
  return Array.from({ length: count }, (_, i) => i);
}

/** The index that `i` stands for when an axis of `size` is mirrored with its edges repeated (c b a | a b c). */
export function reflect(i: number, size: number): number {
  const folded = (i < 0 ? -1 - i : i) % (2 * size);
  return folded < size ? folded : 2 * size - 1 - folded;
}

/** The largest whole squared distance that is within `radius`. */
export function squaredRadius(radius: number): number {
  const square = Math.floor(radius * radius);
  // The square of √13 is a little below 13.
  return Math.min(Math.sqrt(square + 1) <= radius ? square + 1 : square, 2 ** 31 - 1);
}

/** How many of the ascending `values` are at most `value`. */
export function countAtMost(values: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = values.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Where `value` is among distinct, ascending whole numbers, or −1. It is quick if those have no gaps. */
export function positionIn(values: Uint32Array, value: number): number {
  const guess = value - values[0];
  if (values[guess] === value) return guess;
  const position = countAtMost(values, value) - 1;
  return values[position] === value ? position : -1;
}

/** The position of the lowest set bit. */
export function lowestBit(word: number): number {
  return 31 - Math.clz32(word & -word);
}

export function countBits(word: number): number {
  word -= (word >>> 1) & 0x55555555;
  word = (word & 0x33333333) + ((word >>> 2) & 0x33333333);
  return Math.imul((word + (word >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
