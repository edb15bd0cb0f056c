import { GrowingArray } from '../../core/growing-array.js';
import { LabelMap } from '../../core/label-map.js';
import type { PixelArray, Size } from '../../core/pixels.js';
import { checkLabelCount } from './label-input.js';

/** The stretches of one non-zero label within a row, in reading order: four values each, at these offsets. */
export type Runs = Uint32Array;
export const RUN = { y: 0, start: 1, end: 2, label: 3, stride: 4 } as const;

export function findRuns(labels: PixelArray, { width, height }: Size): Runs {
  const runs = new GrowingArray(Uint32Array, (width * height) >> 4);
  for (let y = 0; y < height; y++) {
    const out = runs.reserve(RUN.stride * width);
    const rowStart = y * width;
    const rowEnd = rowStart + width;
    let at = runs.length;
    for (let i = rowStart; i < rowEnd;) {
      while (i + 3 < rowEnd && (labels[i] | labels[i + 1] | labels[i + 2] | labels[i + 3]) === 0) i += 4;
      if (i === rowEnd) break;
      const label = labels[i];
      const start = i++;
      if (label === 0) continue;
      while (i < rowEnd && labels[i] === label) i++;
      out[at++] = y;
      out[at++] = start - rowStart;
      out[at++] = i - rowStart;
      out[at++] = label;
    }
    runs.length = at;
  }
  return runs.view();
}

/** Replaces each run's label with its position among the labels, and returns those, ascending. */
export function rankRuns(runs: Runs): Uint32Array {
  const map = new LabelMap();
  for (let at = RUN.label; at < runs.length; at += RUN.stride) {
    map.set(runs[at], 0);
    checkLabelCount(map.size);
  }
  const labels = map.labels();
  labels.forEach((label, row) => map.set(label, row));
  for (let at = RUN.label; at < runs.length; at += RUN.stride) runs[at] = map.get(runs[at], 0);
  return labels;
}

/**
 * Groups the runs of one label that touch. Gives each run's piece, numbered from 0 in order of first pixel, and the
 * number of pieces.
 */
export function joinRuns(runs: Runs, diagonal = false): { pieces: Int32Array; count: number } {
  const pieces = new Int32Array(runs.length / RUN.stride);
  const slack = diagonal ? 1 : 0;
  let above = 0;
  for (let run = 0, at = 0; run < pieces.length; run++, at += RUN.stride) {
    const y = runs[at + RUN.y];
    const start = runs[at + RUN.start] - slack;
    const end = runs[at + RUN.end] + slack;
    while (runs[above + RUN.y] < y - 1 || (runs[above + RUN.y] < y && runs[above + RUN.end] <= start))
      above += RUN.stride;
    let root = (pieces[run] = run);
    for (let other = above; runs[other + RUN.y] < y && runs[other + RUN.start] < end; other += RUN.stride) {
      if (runs[other + RUN.label] !== runs[at + RUN.label]) continue;
      let found = other >> 2;
      while (pieces[found] !== found) found = pieces[found] = pieces[pieces[found]];
      pieces[Math.max(root, found)] = Math.min(root, found);
      root = Math.min(root, found);
    }
  }
  // A parent comes before its child, so it already has its number.
  let count = 0;
  for (let run = 0; run < pieces.length; run++) pieces[run] = pieces[run] === run ? count++ : pieces[pieces[run]];
  return { pieces, count };
}

/** Sets `values` from `start` up to `end`. */
export function paintRun(values: Uint32Array, start: number, end: number, value: number): void {
  // A call to fill costs as much as a few dozen stores.
  if (end - start > 48) values.fill(value, start, end);
  else for (let i = start; i < end; i++) values[i] = value;
}
