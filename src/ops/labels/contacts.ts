import countContactsKernel from '../../../shaders/labels/count-contacts.wgsl';
import type { Raster } from '../../runtime/raster.js';
import type { Work } from '../../runtime/work.js';
import { labelGroups, walk } from '../measure/measure.gpu.js';
import { listLabels } from './list-labels.js';
import { findRuns, rankRuns, RUN } from './runs.js';

/** For each label, its 4-neighbours that are background, then those that differ from it. These add up over tiles. */
export interface ContactCounts {
  label: Uint32Array;
  counts: Uint32Array;
}

function countContactsCpu(work: Work, labels: Raster<'uint32'>): ContactCounts {
  const { width, height } = labels;
  const data = labels.host();
  const runs = findRuns(work, data, labels);
  const label = rankRuns(runs);
  const counts = new Uint32Array(2 * label.length);
  for (let at = 0; at < runs.length; at += RUN.stride) {
    const [y, row] = [runs[at + RUN.y], runs[at + RUN.label]];
    if (y === 0 || y === height - 1) continue;
    const own = label[row];
    for (
      let i = y * width + Math.max(runs[at + RUN.start], 1);
      i < y * width + Math.min(runs[at + RUN.end], width - 1);
      i++
    ) {
      const [up, left, right, down] = [data[i - width], data[i - 1], data[i + 1], data[i + width]];
      counts[2 * row] += Number(up === 0) + Number(left === 0) + Number(right === 0) + Number(down === 0);
      counts[2 * row + 1] += Number(up !== own) + Number(left !== own) + Number(right !== own) + Number(down !== own);
    }
  }
  return { label, counts };
}

export async function countContacts(work: Work, labels: Raster<'uint32'>): Promise<ContactCounts> {
  if (!work.onGpu) return countContactsCpu(work, labels);
  const label = await listLabels(work, labels);
  const sums = work.gpuZeros(2 * label.length);
  walk(work, countContactsKernel, labelGroups(work, labels, label), { counts: sums });
  return { label, counts: (await work.read([sums]))[0] };
}

export function fractionsOf(counts: ArrayLike<number>): Float64Array {
  return new Float64Array(counts.length / 2).map((_, row) => (1 + counts[2 * row]) / (1 + counts[2 * row + 1]));
}
