import { decodeBase64 } from '../core/base64.js';
import { CytotileError, messageOf } from '../core/errors.js';

const PAGE_BYTES = 65536;
const MOST_KEPT_BYTES = 2 ** 25;
const instances = new Map<string, WebAssembly.Exports>();

function instantiate(base64: string): WebAssembly.Exports {
  try {
    return new WebAssembly.Instance(new WebAssembly.Module(decodeBase64(base64))).exports;
  } catch (cause) {
    const remedy = "It needs WebAssembly SIMD, and under a Content Security Policy, 'wasm-unsafe-eval'";
    throw new CytotileError('unsupported-platform', `The CPU back end cannot start: ${messageOf(cause)}. ${remedy}.`, {
      cause,
    });
  }
}

/**
 * The functions of a module from assembly/, and its memory, grown to at least `bytes`. Images pass through that memory
 * a strip at a time: a strip stays in the cache, so the copies cost little, and the memory stays small.
 */
export function loadSimd<T>(base64: string, bytes: number): [T, ArrayBuffer] {
  const exports = instances.get(base64) ?? instantiate(base64);
  // Memory never shrinks, so an instance that grows large is left to be collected.
  if (bytes > MOST_KEPT_BYTES) instances.delete(base64);
  else instances.set(base64, exports);
  const memory = exports.memory as WebAssembly.Memory;
  if (bytes > memory.buffer.byteLength) memory.grow(Math.ceil((bytes - memory.buffer.byteLength) / PAGE_BYTES));
  return [exports as T, memory.buffer];
}
