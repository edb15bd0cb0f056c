import { bytesPerElement, type DType } from '../core/pixels.js';

/** The largest binding under WebGPU's default limits. A buffer may be twice that, and is then bound as two halves. */
export const BINDING_BYTES = 2 ** 27;

/** Elements at the start of a pooled buffer; 8- and 16-bit ones stay packed. */
export interface GpuArray<D extends DType = DType> {
  buffer: GPUBuffer;
  dtype: D;
  length: number;
}

export function wordCount({ dtype, length }: Pick<GpuArray, 'dtype' | 'length'>): number {
  return Math.ceil((length * bytesPerElement(dtype)) / 4);
}

export function isSplit(array: GpuArray): boolean {
  return 4 * wordCount(array) > BINDING_BYTES;
}
