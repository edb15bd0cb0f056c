import { range } from '../../core/math.js';
import type { PixelArray } from '../../core/pixels.js';
import { selectPair } from '../../core/select.js';
import type { Raster } from '../../runtime/raster.js';
import type { Work } from '../../runtime/work.js';
import { findRuns, rankRuns, RUN, type Runs } from '../labels/runs.js';
import { SHAPE, shiftShape, shiftValues, VALUES, type LabelSums } from './sums.js';

function sumShapes(runs: Runs, count: number): Float64Array {
  const shapes = new Float64Array(count * SHAPE.stride);
  for (let run = 0; run < runs.length; run += RUN.stride) {
    const at = runs[run + RUN.label] * SHAPE.stride;
    const y = runs[run + RUN.y];
    const start = runs[run + RUN.start];
    const end = runs[run + RUN.end];
    const length = end - start;
    if (shapes[at + SHAPE.area] === 0) {
      shapes[at + SHAPE.minX] = start;
      shapes[at + SHAPE.minY] = y;
    }
    const x = (length * (start + end - 1)) / 2;
    shapes[at + SHAPE.area] += length;
    shapes[at + SHAPE.minX] = Math.min(shapes[at + SHAPE.minX], start);
    shapes[at + SHAPE.maxX] = Math.max(shapes[at + SHAPE.maxX], end);
    shapes[at + SHAPE.maxY] = y + 1;
    shapes[at + SHAPE.x] += x;
    shapes[at + SHAPE.y] += y * length;
    shapes[at + SHAPE.xx] += length * start * (end - 1) + (length * (length - 1) * (2 * length - 1)) / 6;
    shapes[at + SHAPE.yy] += y * y * length;
    shapes[at + SHAPE.xy] += x * y;
  }
  for (let at = 0; at < shapes.length; at += SHAPE.stride) {
    shiftShape(shapes, at, -shapes[at + SHAPE.minX], -shapes[at + SHAPE.minY]);
  }
  return shapes;
}

/** For integers of up to 16 bits, where branch-free integer arithmetic is exact and twice as fast. */
function addNarrowRun(
  plane: PixelArray,
  start: number,
  end: number,
  pivot: number,
  values: Float64Array,
  at: number,
): void {
  let excess = 0;
  let squares = 0;
  let min = (values[at + VALUES.min] - pivot) | 0;
  let max = (values[at + VALUES.max] - pivot) | 0;
  pivot |= 0;
  for (let i = start; i < end; i++) {
    const offset = (plane[i] - pivot) | 0;
    excess = (excess + offset) | 0;
    squares += Math.imul(offset, offset) >>> 0;
    min += (offset - min) & ((offset - min) >> 31);
    max -= (max - offset) & ((max - offset) >> 31);
  }
  values[at + VALUES.count] += end - start;
  values[at + VALUES.min] = min + pivot;
  values[at + VALUES.max] = max + pivot;
  values[at + VALUES.sum] += excess + pivot * (end - start);
  values[at + VALUES.excess] += excess;
  values[at + VALUES.squares] += squares;
}

function addWideRun(
  plane: PixelArray,
  start: number,
  end: number,
  pivot: number,
  values: Float64Array,
  at: number,
): void {
  let count = 0;
  let sum = 0;
  let excess = 0;
  let squares = 0;
  let min = values[at + VALUES.min];
  let max = values[at + VALUES.max];
  for (let i = start; i < end; i++) {
    const value = plane[i];
    if (value !== value) continue;
    count++;
    sum += value;
    excess += value - pivot;
    squares += (value - pivot) * (value - pivot);
    if (value < min) min = value;
    if (value > max) max = value;
  }
  values[at + VALUES.count] += count;
  values[at + VALUES.min] = min;
  values[at + VALUES.max] = max;
  values[at + VALUES.sum] += sum;
  values[at + VALUES.excess] += excess;
  values[at + VALUES.squares] += squares;
}

/** One pass is enough because each label's sums are taken relative to its first value. */
export function sumValuesCpu(runs: Runs, count: number, plane: PixelArray, width: number): Float64Array {
  const values = new Float64Array(count * VALUES.stride);
  const pivots = new Float64Array(count);
  const isNarrow = plane.BYTES_PER_ELEMENT < 4;
  for (let run = 0; run < runs.length; run += RUN.stride) {
    const row = runs[run + RUN.label];
    const at = row * VALUES.stride;
    const end = runs[run + RUN.y] * width + runs[run + RUN.end];
    let start = runs[run + RUN.y] * width + runs[run + RUN.start];
    if (values[at + VALUES.count] === 0) {
      while (start < end && Number.isNaN(plane[start])) start++;
      if (start === end) continue;
      pivots[row] = values[at + VALUES.min] = values[at + VALUES.max] = plane[start];
    }
    if (isNarrow) addNarrowRun(plane, start, end, pivots[row], values, at);
    else addWideRun(plane, start, end, pivots[row], values, at);
  }
  pivots.forEach((pivot, row) =>
    shiftValues(values, row * VALUES.stride, pivot - values[row * VALUES.stride + VALUES.min]),
  );
  return values;
}

/** Each label's values without NaN, in scratch memory. `values` gives their counts. */
export function groupValues(
  work: Work,
  runs: Runs,
  values: Float64Array,
  image: Raster,
  channel: number,
): PixelArray[] {
  const plane = image.host(channel);
  const grouped = work.array(image.dtype, plane.length);
  const next = new Uint32Array(values.length / VALUES.stride);
  for (let row = 1; row < next.length; row++)
    next[row] = next[row - 1] + values[(row - 1) * VALUES.stride + VALUES.count];
  for (let run = 0; run < runs.length; run += RUN.stride) {
    const rowStart = runs[run + RUN.y] * image.width;
    let at = next[runs[run + RUN.label]];
    for (let i = rowStart + runs[run + RUN.start]; i < rowStart + runs[run + RUN.end]; i++) {
      if (plane[i] === plane[i]) grouped[at++] = plane[i];
    }
    next[runs[run + RUN.label]] = at;
  }
  return Array.from(next, (end, row) => grouped.subarray(row === 0 ? 0 : next[row - 1], end));
}

function medianOf(values: PixelArray): number {
  const { length } = values;
  if (length === 0) return NaN;
  const [lower, upper] = selectPair(values, (length - 1) >> 1);
  return length % 2 === 1 ? lower : (lower + upper) / 2;
}

export function measureCpu(work: Work, labels: Raster, image: Raster | undefined, median: boolean): LabelSums {
  const runs = findRuns(work, labels.host(), labels);
  const label = rankRuns(runs);
  const shapes = sumShapes(runs, label.length);
  if (!image) return { label, shapes, values: [] };
  const values = range(image.channels).map((c) => sumValuesCpu(runs, label.length, image.host(c), image.width));
  if (!median) return { label, shapes, values };
  const medians = values.map((sums, c) =>
    work.briefly(() => Float64Array.from(groupValues(work, runs, sums, image, c), medianOf)),
  );
  return { label, shapes, values, medians };
}
