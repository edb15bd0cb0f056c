import { joinRuns, paintRun, RUN, type Runs } from '../labels/runs.js';
import { runsOfBits } from './bits.cpu.js';
import type { Bits } from './bits.js';

export function labelComponentsCpu(bits: Bits, diagonal: boolean, result: Uint32Array): void {
  const runs = runsOfBits(bits);
  const { pieces } = joinRuns(runs, diagonal);
  // Each row is cleared just before it is painted, while it is in the cache.
  for (let y = 0, run = 0, at = 0; y < bits.height; y++) {
    const rowStart = y * bits.width;
    result.fill(0, rowStart, rowStart + bits.width);
    for (; at < runs.length && runs[at + RUN.y] === y; at += RUN.stride) {
      paintRun(result, rowStart + runs[at + RUN.start], rowStart + runs[at + RUN.end], pieces[run++] + 1);
    }
  }
}

/** Calls `visit` with the offset of each run of background whose piece does not touch the border of its window. */
export function forEachEnclosedRun(background: Runs, width: number, period: number, visit: (at: number) => void): void {
  const { pieces, count } = joinRuns(background);
  const outside = new Uint8Array(count);
  pieces.forEach((piece, run) => {
    const y = background[run * RUN.stride + RUN.y] % period;
    const touchesSide =
      background[run * RUN.stride + RUN.start] === 0 || background[run * RUN.stride + RUN.end] === width;
    if (touchesSide || y === 0 || y === period - 1) outside[piece] = 1;
  });
  pieces.forEach((piece, run) => outside[piece] || visit(run * RUN.stride));
}

export function fillHolesCpu(bits: Bits, background: Bits, period: number, result: Int32Array): void {
  const runs = runsOfBits(background);
  result.set(bits.words.host());
  forEachEnclosedRun(runs, bits.width, period, (at) => {
    const rowStart = runs[at + RUN.y] * bits.stride;
    for (let x = runs[at + RUN.start]; x < runs[at + RUN.end]; x++) result[rowStart + (x >> 5)] |= 1 << x;
  });
}
