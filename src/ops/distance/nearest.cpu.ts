import nearestModule from '../../../assembly/nearest.ts?wasm';
import { viewAs } from '../../core/pixels.js';
import { loadSimd } from '../../runtime/simd.js';
import type { Bits } from '../masks/bits.js';

/** What to write for a pixel: the distance, its square, or the value at the nearest site if that is within the limit. */
export type Output =
  | { kind: 'distance'; result: Float32Array }
  | { kind: 'squared'; result: Uint32Array }
  | { kind: 'value'; result: Uint32Array; values: Uint32Array };

/** See assembly/nearest.ts. */
interface NearestFunctions {
  /** Lays out the memory after `bytes` of sites, and gives the address of the output row. */
  begin(width: number, height: number, bytes: number, limit: number, kind: number): number;
  nextRow(y: number): void;
}

const KINDS = { distance: 0, squared: 1, value: 2 };
/** The module's arrays that have an entry for each column. */
const ROW_ARRAYS = 8;

function gather(positions: Int32Array, values: Uint32Array, result: Uint32Array, start: number): void {
  for (let x = 0; x < positions.length; x++) result[start + x] = positions[x] < 0 ? 0 : values[positions[x]];
}

export function findNearestCpu(sites: Bits, limit: number, output: Output): void {
  const { width, height } = sites;
  const words = sites.words.host();
  const [simd, memory] = loadSimd<NearestFunctions>(
    nearestModule,
    words.byteLength + 4 * ROW_ARRAYS * (width + 64) + 64,
  );
  new Int32Array(memory).set(words);
  const row = new Int32Array(memory, simd.begin(width, height, words.byteLength, limit, KINDS[output.kind]), width);
  const bits = viewAs('int32', output.result);
  for (let y = 0; y < height; y++) {
    simd.nextRow(y);
    if (output.kind === 'value') gather(row, output.values, output.result, y * width);
    else bits.set(row, y * width);
  }
}
