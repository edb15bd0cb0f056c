import { keyBits } from '../../core/keys.js';
import type { DType } from '../../core/pixels.js';

/** How a histogram sorts keys (src/core/keys.ts) into bins. */
export type Bins =
  /** By their top 16 bits, which for narrow types is the whole key. */
  | { kind: 'top' }
  /** Only those whose top 16 bits are among the ascending `keys`: 65,536 bins for each, by the low 16 bits. */
  | { kind: 'within'; keys: Uint32Array }
  /** By how many of the ascending `keys` they reach. */
  | { kind: 'edges'; keys: Uint32Array };

export const HALF_KEY = 65536;

export function binCount(dtype: DType, bins: Bins): number {
  if (bins.kind === 'top') return Math.min(2 ** keyBits(dtype), HALF_KEY);
  return bins.kind === 'within' ? bins.keys.length * HALF_KEY : bins.keys.length + 1;
}
