import { GrowingArray } from '../../core/growing-array.js';
import type { Work } from '../../runtime/work.js';
import { RUN } from '../labels/runs.js';
import { runsOfBits } from '../masks/bits.cpu.js';
import type { Bits } from '../masks/bits.js';

const OUTSIDE = -1;
const UNREACHED = 0x7fffffff;
const STRAIGHT = 5;
const DIAGONAL = 7;

/** Dial's algorithm: steps cost at most 7, so eight lists, used in turn, are a priority queue. */
function spread(costs: Int32Array, labels: Uint32Array, pitch: number, queues: GrowingArray<Int32Array>[]): void {
  const reach = (pixel: number, cost: number, label: number): void => {
    if (cost < costs[pixel]) {
      costs[pixel] = cost;
      labels[pixel] = label;
      queues[cost & 7].push(pixel);
    } else if (cost === costs[pixel] && label < labels[pixel]) {
      labels[pixel] = label;
    }
  };
  for (let cost = 0, idle = 0; idle < 8; cost++) {
    const { data, length } = queues[cost & 7];
    for (let k = 0; k < length; k++) {
      const pixel = data[k];
      if (costs[pixel] !== cost) continue;
      const label = labels[pixel];
      const up = costs[pixel - pitch] !== OUTSIDE;
      const left = costs[pixel - 1] !== OUTSIDE;
      const right = costs[pixel + 1] !== OUTSIDE;
      const down = costs[pixel + pitch] !== OUTSIDE;
      reach(pixel - pitch, cost + STRAIGHT, label);
      reach(pixel - 1, cost + STRAIGHT, label);
      reach(pixel + 1, cost + STRAIGHT, label);
      reach(pixel + pitch, cost + STRAIGHT, label);
      if (up || left) reach(pixel - pitch - 1, cost + DIAGONAL, label);
      if (up || right) reach(pixel - pitch + 1, cost + DIAGONAL, label);
      if (down || left) reach(pixel + pitch - 1, cost + DIAGONAL, label);
      if (down || right) reach(pixel + pitch + 1, cost + DIAGONAL, label);
    }
    idle = length === 0 ? idle + 1 : 0;
    queues[cost & 7].length = 0;
  }
}

export function growCpu(work: Work, region: Bits, seeds: Uint32Array, result: Uint32Array): void {
  const { width, height } = region;
  // A frame of outside pixels spares every bounds check.
  const pitch = width + 2;
  const framed = (x: number, y: number): number => (y + 1) * pitch + x + 1;
  const costs = work.array('int32', pitch * (height + 2)).fill(OUTSIDE);
  const labels = work.array('uint32', costs.length).fill(0);
  const runs = runsOfBits(region);
  for (let at = 0; at < runs.length; at += RUN.stride) {
    costs.fill(UNREACHED, framed(runs[at + RUN.start], runs[at + RUN.y]), framed(runs[at + RUN.end], runs[at + RUN.y]));
  }
  const queues = Array.from({ length: 8 }, () => new GrowingArray(Int32Array));
  for (let at = 0; at < seeds.length; at += 2) {
    const pixel = framed(seeds[at] % width, Math.floor(seeds[at] / width));
    if (costs[pixel] === OUTSIDE) continue;
    costs[pixel] = 0;
    labels[pixel] = seeds[at + 1];
    queues[0].push(pixel);
  }
  spread(costs, labels, pitch, queues);
  for (let y = 0; y < height; y++) result.set(labels.subarray(framed(0, y), framed(width, y)), y * width);
}
