import type { Work } from '../../runtime/work.js';
import { joinRuns, paintRuns, RUN, type Runs, runsOfBits } from '../labels/runs.js';
import type { Bits } from './bits.js';

export function labelComponentsCpu(work: Work, bits: Bits, diagonal: boolean, result: Uint32Array): void {
  const runs = runsOfBits(work, bits);
  const { pieces } = joinRuns(work, runs, diagonal);
  for (let run = 0; run < pieces.length; run++) runs[run * RUN.stride + RUN.label] = pieces[run] + 1;
  paintRuns(runs, bits, result);
}

/** Calls `visit` with the offset of each run of background whose piece does not touch the border of its window. */
export function forEachEnclosedRun(
  work: Work,
  background: Runs,
  width: number,
  period: number,
  visit: (at: number) => void,
): void {
  const { pieces, count } = joinRuns(work, background);
  const outside = new Uint8Array(count);
  pieces.forEach((piece, run) => {
    const y = background[run * RUN.stride + RUN.y] % period;
    const touchesSide =
      background[run * RUN.stride + RUN.start] === 0 || background[run * RUN.stride + RUN.end] === width;
    if (touchesSide || y === 0 || y === period - 1) outside[piece] = 1;
  });
  pieces.forEach((piece, run) => outside[piece] || visit(run * RUN.stride));
}

export function fillHolesCpu(work: Work, bits: Bits, background: Bits, period: number, result: Int32Array): void {
  const runs = runsOfBits(work, background);
  result.set(bits.words.host());
  forEachEnclosedRun(work, runs, bits.width, period, (at) => {
    const rowStart = runs[at + RUN.y] * bits.stride;
    for (let x = runs[at + RUN.start]; x < runs[at + RUN.end]; x++) result[rowStart + (x >> 5)] |= 1 << x;
  });
}
