// Turns the integer words that shaders/measure/sum-*.wgsl accumulate into rows of sums.ts.
import { keyBits, keyOf, valueOfKey } from '../../core/keys.js';
import type { DType } from '../../core/pixels.js';
import { SHAPE, shiftShape, VALUES } from './sums.js';

export const SHAPE_WORDS = 15;
export const VALUE_WORDS = 10;

const WORD = 2 ** 32;

function wide(words: Uint32Array, at: number): number {
  return words[at] + words[at + 1] * WORD;
}

function exactly(words: Uint32Array, at: number): bigint {
  return BigInt(words[at]) + (BigInt(words[at + 1]) << 32n);
}

export function decodeShapes(words: Uint32Array): Float64Array {
  const shapes = new Float64Array((words.length / SHAPE_WORDS) * SHAPE.stride);
  for (let from = 0, at = 0; from < words.length; from += SHAPE_WORDS, at += SHAPE.stride) {
    shapes[at + SHAPE.area] = words[from];
    shapes[at + SHAPE.minX] = ~words[from + 1];
    shapes[at + SHAPE.minY] = ~words[from + 2];
    shapes[at + SHAPE.maxX] = words[from + 3];
    shapes[at + SHAPE.maxY] = words[from + 4];
    for (let i = 0; i < 5; i++) shapes[at + SHAPE.x + i] = wide(words, from + 5 + 2 * i);
    shiftShape(shapes, at, -shapes[at + SHAPE.minX], -shapes[at + SHAPE.minY]);
  }
  return shapes;
}

/** The value of one step of a label's fixed-point floats: its largest magnitude gets 31 bits. */
function floatUnit(min: number, max: number): number {
  const exponent = (keyOf('float32', Math.max(-min, max)) >>> 23) & 0xff;
  return 2 ** (Math.max(exponent, 1) - 157);
}

/** total + count · base, where the two may cancel and either may pass 2⁵³. */
function addBase(words: Uint32Array, at: number, count: number, base: number): number {
  const total = wide(words, at);
  if (Number.isSafeInteger(total) && Number.isSafeInteger(count * base)) return total + count * base;
  return Number(exactly(words, at) + BigInt(count) * BigInt(base));
}

/** Σ(key − lowest)² from Σkey² and Σkey. */
function squaresAbove(words: Uint32Array, from: number, count: number, lowest: number): number {
  const squares = wide(words, from + 5);
  const factor = 2 * wide(words, from + 3) - count * lowest;
  if (Number.isSafeInteger(squares)) return squares - lowest * factor;
  return Number(exactly(words, from + 5) - BigInt(lowest) * BigInt(factor));
}

export function decodeValues(dtype: DType, words: Uint32Array): Float64Array {
  const values = new Float64Array((words.length / VALUE_WORDS) * VALUES.stride);
  const isNarrow = keyBits(dtype) < 32;
  for (let from = 0, at = 0; from < words.length; from += VALUE_WORDS, at += VALUES.stride) {
    const count = (values[at + VALUES.count] = words[from]);
    if (count === 0) continue;
    const lowest = ~words[from + 1] >>> 0;
    const min = (values[at + VALUES.min] = valueOfKey(dtype, lowest));
    const max = (values[at + VALUES.max] = valueOfKey(dtype, words[from + 2]));
    if (isNarrow) {
      values[at + VALUES.excess] = wide(words, from + 3) - count * lowest;
      values[at + VALUES.sum] = values[at + VALUES.excess] + count * min;
      values[at + VALUES.squares] = squaresAbove(words, from, count, lowest);
    } else if (Number.isFinite(min + max)) {
      const unit = dtype === 'float32' ? floatUnit(min, max) : 1;
      const whole = addBase(words, from + 3, count, Math.floor(min / unit));
      values[at + VALUES.sum] = (whole + wide(words, from + 8) / WORD) * unit;
      values[at + VALUES.excess] = wide(words, from + 3) * unit;
      values[at + VALUES.squares] = (wide(words, from + 5) + words[from + 7] * WORD * WORD) * unit * unit;
    } else {
      values[at + VALUES.sum] = min + max;
      values[at + VALUES.excess] = values[at + VALUES.squares] = NaN;
    }
  }
  return values;
}
