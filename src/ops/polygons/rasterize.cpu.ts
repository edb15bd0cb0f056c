import { lowestBit } from '../../core/math.js';
import type { Work } from '../../runtime/work.js';
import { paintRun } from '../labels/runs.js';
import { columnAt, GRID, PART, RING_END, rowAt, type Outlines } from './outlines.js';

/** floor(a · b / divisor), exactly. */
function scaled(a: number, b: number, divisor: number): number {
  const product = a * b;
  if (Math.abs(product) <= Number.MAX_SAFE_INTEGER) return Math.floor(product / divisor);
  const exact = BigInt(a) * BigInt(b);
  return Number((exact < 0n ? exact - BigInt(divisor - 1) : exact) / BigInt(divisor));
}

/** In a bitmap over the part's box, flips the bit from which each crossing switches the fill. */
function flipCrossings({ window, vertices, parts }: Outlines, part: number, flips: Int32Array): void {
  const left = window.x + parts[part + PART.x];
  const top = window.y + parts[part + PART.y];
  const width = parts[part + PART.width];
  const bottom = top + parts[part + PART.height];
  const stride = (width + 31) >> 5;
  for (let at = 2 * parts[part + PART.firstVertex], end = 2 * parts[part + PART.endVertex]; at < end; at += 2) {
    if (vertices[at + 2] === RING_END) {
      at += 2;
      continue;
    }
    const x = vertices[at];
    const y = vertices[at + 1];
    const nextY = vertices[at + 3];
    const dx = (vertices[at + 2] - x) * (nextY < y ? -1 : 1);
    const dy = Math.abs(nextY - y);
    const endRow = Math.min(rowAt(Math.max(y, nextY)), bottom);
    for (let row = Math.max(rowAt(Math.min(y, nextY)), top); row < endRow; row++) {
      const column = Math.max(columnAt(x + scaled(row * GRID + GRID / 2 - y, dx, dy)) - left, 0);
      if (column < width) flips[(row - top) * stride + (column >> 5)] ^= 1 << column;
    }
  }
}

/** Paints between the flips, and leaves the bitmap clear for the next part. */
function fillPart({ window, parts, values }: Outlines, part: number, flips: Int32Array, result: Uint32Array): void {
  const value = values[parts[part + PART.rank]];
  const width = parts[part + PART.width];
  let rowStart = parts[part + PART.y] * window.width + parts[part + PART.x];
  for (let row = parts[part + PART.height], at = 0; row > 0; row--, rowStart += window.width) {
    let opened = -1;
    for (let x = 0; x < width; x += 32, at++) {
      for (let word = flips[at]; word !== 0; word &= word - 1) {
        const pixel = rowStart + x + lowestBit(word);
        if (opened >= 0) paintRun(result, opened, pixel, value);
        opened = opened < 0 ? pixel : -1;
      }
      flips[at] = 0;
    }
    if (opened >= 0) paintRun(result, opened, rowStart + width, value);
  }
}

export function rasterizeCpu(work: Work, outlines: Outlines, result: Uint32Array): void {
  const { width, height } = outlines.window;
  const flips = work.array('int32', Math.ceil(width / 32) * height).fill(0);
  result.fill(0);
  for (let part = 0; part < outlines.parts.length; part += PART.stride) {
    flipCrossings(outlines, part, flips);
    fillPart(outlines, part, flips, result);
  }
}
