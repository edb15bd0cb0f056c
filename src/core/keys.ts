// A key is an unsigned integer that sorts as its pixel value does, so that one histogram, selection or comparison
// serves every element type, and shaders never compare floats. src/gpu/accessors.ts has the same mapping in WGSL.
import { bytesPerElement, viewAs, type DType, type PixelArray } from './pixels.js';

const float = /* @__PURE__ */ new Float32Array(1);
const floatBits = /* @__PURE__ */ new Int32Array(float.buffer);

export function keyBits(dtype: DType): number {
  return 8 * bytesPerElement(dtype);
}

/** What is added to an integer to give its key. */
export function keyOffset(dtype: DType): number {
  return dtype.startsWith('int') ? 2 ** (keyBits(dtype) - 1) : 0;
}

/** −0 and +0 share a key. Those of NaN lie outside `keyRange`. */
function keyOfFloatBits(bits: number): number {
  return (bits < 0 ? -bits : bits ^ 0x80000000) >>> 0;
}

export function keyOf(dtype: DType, value: number): number {
  if (dtype !== 'float32') return value + keyOffset(dtype);
  float[0] = value;
  return keyOfFloatBits(floatBits[0]);
}

export function valueOfKey(dtype: DType, key: number): number {
  if (dtype !== 'float32') return key - keyOffset(dtype);
  floatBits[0] = key >= 0x80000000 ? key ^ 0x80000000 : -key;
  return float[0];
}

/** The lowest and highest key that a number of this type has. */
export function keyRange(dtype: DType): [number, number] {
  return dtype === 'float32' ? [0x00800000, 0xff800000] : [0, 2 ** keyBits(dtype) - 1];
}

/** The first key whose value passes a test that holds from some value on; one past the highest key if none does. */
export function firstKeyWhere(dtype: DType, test: (value: number) => boolean): number {
  let [low, high] = keyRange(dtype);
  high++;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (test(valueOfKey(dtype, middle))) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Writes the keys of `values` to the start of `keys`. */
export function writeKeys(dtype: DType, values: PixelArray, keys: Uint32Array): void {
  if (dtype === 'float32') {
    const bits = viewAs('int32', values);
    for (let i = 0; i < bits.length; i++) keys[i] = keyOfFloatBits(bits[i]);
    return;
  }
  keys.set(values);
  const offset = keyOffset(dtype);
  if (offset > 0) for (let i = 0; i < values.length; i++) keys[i] += offset;
}
