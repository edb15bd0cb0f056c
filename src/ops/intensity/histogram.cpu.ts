import { keyBits, keyOffset, keyRange, writeKeys } from '../../core/keys.js';
import { countAtMost } from '../../core/math.js';
import { viewAs, type DType, type PixelArray } from '../../core/pixels.js';
import type { Work } from '../../runtime/work.js';
import { binCount, HALF_KEY, type Bins } from './bins.js';
import { countLevels } from './levels.cpu.js';

/** Keys are made a cache-sized piece at a time. */
const PIECE = 8192;

/** Four sets of counters, since counting the same value twice in a row waits for the first store. */
function countBytes(bytes: Uint8Array, flip: number, counts: Uint32Array): void {
  const lanes = new Uint32Array(1024);
  let i = 0;
  for (; i + 3 < bytes.length; i += 4) {
    lanes[bytes[i]]++;
    lanes[256 + bytes[i + 1]]++;
    lanes[512 + bytes[i + 2]]++;
    lanes[768 + bytes[i + 3]]++;
  }
  for (; i < bytes.length; i++) lanes[bytes[i]]++;
  lanes.forEach((count, at) => (counts[(at & 255) ^ flip] += count));
}

function countShorts(shorts: Uint16Array, flip: number, counts: Uint32Array): void {
  const levels = countLevels(shorts);
  counts.set(levels.subarray(flip));
  counts.set(levels.subarray(0, flip), levels.length - flip);
}

/** For each value of a key's top half, the first bin that keys with it can fall in; −1 if they are not counted. */
function firstBins(work: Work, bins: Bins & { keys: Uint32Array }): Int32Array {
  const first = work.array('int32', HALF_KEY).fill(-1);
  if (bins.kind === 'within') bins.keys.forEach((top, slot) => (first[top] = slot * HALF_KEY));
  else for (let top = 0; top < HALF_KEY; top++) first[top] = countAtMost(bins.keys, top * HALF_KEY);
  return first;
}

function countKeys(
  keys: Uint32Array,
  low: number,
  high: number,
  bins: Bins,
  first: Int32Array,
  counts: Uint32Array,
): void {
  const edges = bins.kind === 'edges' ? bins.keys : null;
  const byTop = bins.kind === 'top';
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i];
    if (key < low || key > high) continue;
    let bin = byTop ? key >>> 16 : first[key >>> 16];
    if (edges) while (bin < edges.length && edges[bin] <= key) bin++;
    else if (bin < 0) continue;
    else if (!byTop) bin += key & 0xffff;
    counts[bin]++;
  }
}

export function countCpu(work: Work, dtype: DType, plane: PixelArray, bins: Bins): Uint32Array {
  const counts = new Uint32Array(binCount(dtype, bins));
  if (bins.kind === 'top' && keyBits(dtype) === 8) countBytes(viewAs('uint8', plane), keyOffset(dtype), counts);
  else if (bins.kind === 'top' && keyBits(dtype) === 16) countShorts(viewAs('uint16', plane), keyOffset(dtype), counts);
  else {
    const keys = work.array('uint32', PIECE);
    const first = bins.kind === 'top' ? new Int32Array() : firstBins(work, bins);
    for (let start = 0; start < plane.length; start += PIECE) {
      const piece = plane.subarray(start, start + PIECE);
      writeKeys(dtype, piece, keys);
      countKeys(keys.subarray(0, piece.length), ...keyRange(dtype), bins, first, counts);
    }
  }
  return counts;
}
