import assign from '../../../shaders/polygons/assign.wgsl';
import cross from '../../../shaders/polygons/cross.wgsl';
import fill from '../../../shaders/polygons/fill.wgsl';
import { GrowingArray } from '../../core/growing-array.js';
import type { GpuArray } from '../../gpu/array.js';
import type { Work } from '../../runtime/work.js';
import { PART, type Outlines } from './outlines.js';

/** Bitmap words and vertices at which a batch of parts ends. */
const BATCH = 2 ** 22;

/** Draws parts from `first` on until the batch is full, and returns where the next begins. */
function drawBatch(work: Work, outlines: Outlines, first: number, byRank: boolean, result: GpuArray): number {
  const { window, parts, values } = outlines;
  const firstVertex = parts[first + PART.firstVertex];
  const table = new GrowingArray(Uint32Array);
  let [at, vertices, rows, words] = [first, 0, 0, 0];
  for (; at < parts.length && Math.max(vertices, words) < BATCH; at += PART.stride) {
    const [width, height, rank] = [parts[at + PART.width], parts[at + PART.height], parts[at + PART.rank]];
    const value = byRank ? rank + 1 : values[rank];
    table.append([vertices, rows, words, parts[at + PART.x], parts[at + PART.y], width, height, value]);
    vertices = parts[at + PART.endVertex] - firstVertex;
    rows += height;
    words += Math.ceil(width / 32) * height;
  }
  const batch = {
    vertices: work.upload(outlines.vertices.subarray(2 * firstVertex, 2 * (firstVertex + vertices))),
    parts: work.upload(table.view()),
    part_count: (at - first) / PART.stride,
    flips: work.gpuZeros(words),
  };
  work.launch(cross, vertices, { ...batch, left: window.x, top: window.y });
  work.launch(fill, rows, { ...batch, result, width: window.width });
  return at;
}

export function rasterizeGpu(work: Work, outlines: Outlines, result: GpuArray): void {
  // Overlaps go to the highest value, so labels that do not rise with the features are put in afterwards.
  const byRank = outlines.values.some((value, rank, values) => value < values[rank - 1]);
  work.gpu.clear(result);
  for (let at = 0; at < outlines.parts.length;) at = work.briefly(() => drawBatch(work, outlines, at, byRank, result));
  if (byRank) work.launch(assign, result.length, { result, values: work.upload(outlines.values) });
}
