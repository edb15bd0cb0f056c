// Within a block every sample gets a rank of its own. The window is then a set of bits, a step flips two rows or
// columns of them, and the median is found by counting bits from where it last was.
import { keyBits, writeKeys } from '../../core/keys.js';
import { countBits, lowestBit, reflect } from '../../core/math.js';
import type { PixelArray } from '../../core/pixels.js';
import type { Raster } from '../../runtime/raster.js';
import type { Work } from '../../runtime/work.js';

/** Sorts the first `count` places by their keys, a byte a pass. Returns whichever of the two arrays holds the result. */
function radixSort(keys: Uint32Array, count: number, bits: number, order: Int32Array, spare: Int32Array): Int32Array {
  const starts = new Int32Array(257);
  for (let i = 0; i < count; i++) order[i] = i;
  for (let shift = 0; shift < bits; shift += 8) {
    starts.fill(0);
    for (let i = 0; i < count; i++) starts[((keys[i] >>> shift) & 255) + 1]++;
    for (let digit = 1; digit < 256; digit++) starts[digit] += starts[digit - 1];
    for (let i = 0; i < count; i++) spare[starts[(keys[order[i]] >>> shift) & 255]++] = order[i];
    [order, spare] = [spare, order];
  }
  return order;
}

class RankWindow {
  private readonly present: Int32Array;
  private readonly ranks: Int32Array;
  private readonly size: number;
  /** The word that the last search ended in, and the bits set in the words before it. */
  private pivot = 0;
  private below = 0;

  constructor(ranks: Int32Array, size: number) {
    this.present = new Int32Array((ranks.length >> 5) + 1);
    this.ranks = ranks;
    this.size = size;
  }

  /** Takes in `size` samples from `entering` on, `step` apart, and unless `leaving` is −1, lets as many go. */
  exchange(entering: number, leaving: number, step: number): void {
    const { present, ranks, size } = this;
    const pivotRank = this.pivot << 5;
    let change = 0;
    for (let k = 0, at = 0; k < size; k++, at += step) {
      const entered = ranks[entering + at];
      present[entered >> 5] ^= 1 << entered;
      change -= (entered - pivotRank) >> 31;
      if (leaving < 0) continue;
      const left = ranks[leaving + at];
      present[left >> 5] ^= 1 << left;
      change += (left - pivotRank) >> 31;
    }
    this.below += change;
  }

  /** The rank of the sample that has `count` samples of the window below it. */
  select(count: number): number {
    const { present } = this;
    let { pivot, below } = this;
    while (below > count) below -= countBits(present[--pivot]);
    for (let bits = countBits(present[pivot]); below + bits <= count; bits = countBits(present[++pivot])) below += bits;
    this.pivot = pivot;
    this.below = below;
    let word = present[pivot];
    for (let skipped = below; skipped < count; skipped++) word &= word - 1;
    return (pivot << 5) + lowestBit(word);
  }

  countFrom(rank: number): number {
    let count = countBits(this.present[rank >> 5] >>> rank);
    for (let word = (rank >> 5) + 1; word < this.present.length; word++) count += countBits(this.present[word]);
    return count;
  }
}

/** A block's samples, `columns` a row, with their order. NaN comes last, from the rank `numbers` on. */
interface Block {
  samples: PixelArray;
  order: Int32Array;
  ranks: Int32Array;
  numbers: number;
  columns: number;
  rows: number;
}

/** Snakes down and up the block's columns, so that most steps exchange rows, which lie together in memory. */
function slide(
  { samples, order, ranks, numbers, columns, rows }: Block,
  size: number,
  result: PixelArray,
  corner: number,
  width: number,
): void {
  const window = new RankWindow(ranks, size);
  const median = (centre: number): number => {
    if (numbers === ranks.length) return samples[order[window.select((size * size) >> 1)]];
    if (ranks[centre] >= numbers) return NaN;
    const count = size * size - window.countFrom(numbers);
    return (samples[order[window.select((count - 1) >> 1)]] + samples[order[window.select(count >> 1)]]) / 2;
  };
  for (let y = 0; y < size; y++) window.exchange(y * columns, -1, 1);
  for (let x = 0, y = 0; x + size <= columns; x++) {
    const down = x % 2 === 0;
    if (x > 0) window.exchange(y * columns + x + size - 1, y * columns + x - 1, columns);
    for (let steps = rows - size; ; steps--) {
      const at = y * columns + x;
      result[corner + y * width + x] = median(at + (size >> 1) * (columns + 1));
      if (steps === 0) break;
      if (down) window.exchange(at + size * columns, at, 1);
      else window.exchange(at - columns, at + (size - 1) * columns, 1);
      y += down ? 1 : -1;
    }
  }
}

export function medianCpu(work: Work, image: Raster, channel: number, size: number, result: PixelArray): void {
  const { width, height, dtype } = image;
  const values = image.host(channel);
  const outputs = Math.max(16, 2 * size);
  const most = (outputs + size - 1) ** 2;
  const [samples, keys] = [work.array(dtype, most), work.array('uint32', most)];
  const [ranks, first, second] = [0, 1, 2].map(() => work.array('int32', most));
  for (let top = 0; top < height; top += outputs) {
    for (let left = 0; left < width; left += outputs) {
      const columns = Math.min(outputs, width - left) + size - 1;
      const rows = Math.min(outputs, height - top) + size - 1;
      const count = columns * rows;
      for (let x = 0; x < columns; x++) ranks[x] = reflect(left + x - (size >> 1), width);
      for (let y = 0, at = 0; y < rows; y++) {
        const rowStart = reflect(top + y - (size >> 1), height) * width;
        for (let x = 0; x < columns; x++) samples[at++] = values[rowStart + ranks[x]];
      }
      writeKeys(dtype, samples.subarray(0, count), keys);
      let numbers = count;
      for (let i = 0; i < count && dtype === 'float32'; i++) {
        if (!Number.isNaN(samples[i])) continue;
        keys[i] = 0xffffffff;
        numbers--;
      }
      const order = radixSort(keys, count, keyBits(dtype), first, second);
      for (let rank = 0; rank < count; rank++) ranks[order[rank]] = rank;
      slide(
        { samples, order, ranks: ranks.subarray(0, count), numbers, columns, rows },
        size,
        result,
        top * width + left,
        width,
      );
    }
  }
}
