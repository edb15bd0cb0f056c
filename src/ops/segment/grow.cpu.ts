import { GrowingArray } from '../../core/growing-array.js';
import { countAtMost } from '../../core/math.js';
import type { Work } from '../../runtime/work.js';
import { joinRuns, paintRun, RUN, runsOfBits, type Runs } from '../labels/runs.js';
import type { Bits } from '../masks/bits.js';

const OUTSIDE = -1;
const UNREACHED = 0x7fffffff;
const CONTESTED = -1;
const STRAIGHT = 5;
const DIAGONAL = 7;

function reach(
  costs: Int32Array,
  labels: Uint32Array,
  queue: GrowingArray<Int32Array>,
  pixel: number,
  cost: number,
  label: number,
): void {
  const known = costs[pixel];
  if (cost > known || (cost === known && label >= labels[pixel])) return;
  labels[pixel] = label;
  costs[pixel] = cost;
  if (cost < known) queue.push(pixel);
}

/** Dial's algorithm: steps cost at most 7, so eight lists, used in turn, are a priority queue. */
function spread(costs: Int32Array, labels: Uint32Array, pitch: number, queues: GrowingArray<Int32Array>[]): void {
  const sides = [-pitch, 1, pitch, -1];
  for (let cost = 0, idle = 0; idle < 8; cost++) {
    const { data, length } = queues[cost & 7];
    const straight = queues[(cost + STRAIGHT) & 7];
    const diagonal = queues[(cost + DIAGONAL) & 7];
    for (let k = 0; k < length; k++) {
      const pixel = data[k];
      if (costs[pixel] !== cost) continue;
      const label = labels[pixel];
      for (let side = 0; side < 4; side++) {
        const first = pixel + sides[side];
        const turn = sides[(side + 1) & 3];
        reach(costs, labels, straight, first, cost + STRAIGHT, label);
        if (costs[first] !== OUTSIDE || costs[pixel + turn] !== OUTSIDE)
          reach(costs, labels, diagonal, first + turn, cost + DIAGONAL, label);
      }
    }
    idle = length === 0 ? idle + 1 : 0;
    queues[cost & 7].length = 0;
  }
}

/** The seeds (x, y, label) in each piece of the region. Those outside it are dropped. */
function seedsByPiece(
  work: Work,
  runs: Runs,
  pieces: Int32Array,
  seeds: Uint32Array,
  width: number,
): Map<number, number[][]> {
  const starts = work.array('uint32', pieces.length);
  for (let run = 0; run < starts.length; run++)
    starts[run] = runs[run * RUN.stride + RUN.y] * width + runs[run * RUN.stride + RUN.start];
  const found = new Map<number, number[][]>();
  for (let at = 0; at < seeds.length; at += 2) {
    const seed = [seeds[at] % width, Math.floor(seeds[at] / width), seeds[at + 1]];
    const run = countAtMost(starts, seeds[at]) - 1;
    if (runs[run * RUN.stride + RUN.y] !== seed[1] || runs[run * RUN.stride + RUN.end] <= seed[0]) continue;
    if (!found.get(pieces[run])?.push(seed)) found.set(pieces[run], [seed]);
  }
  return found;
}

/** A piece with one label is simply painted. The others are searched one at a time, so that each stays in the cache. */
export function growCpu(work: Work, region: Bits, seeds: Uint32Array, result: Uint32Array): void {
  const { width, height } = region;
  const runs = runsOfBits(work, region);
  const { pieces, count } = joinRuns(work, runs);
  const groups = seedsByPiece(work, runs, pieces, seeds, width);
  const owners = new Float64Array(count);
  for (const [piece, group] of groups)
    owners[piece] = group.every((seed) => seed[2] === group[0][2]) ? group[0][2] : CONTESTED;

  // A frame of outside pixels spares every bounds check.
  const pitch = width + 2;
  const costs = work.array('int32', pitch * (height + 2)).fill(OUTSIDE);
  const labels = work.array('uint32', costs.length);
  for (let run = 0, at = 0; run < pieces.length; run++, at += RUN.stride) {
    const rowStart = (runs[at + RUN.y] + 1) * pitch + 1;
    if (owners[pieces[run]] === CONTESTED)
      costs.fill(UNREACHED, rowStart + runs[at + RUN.start], rowStart + runs[at + RUN.end]);
  }
  const queues = Array.from({ length: 8 }, () => new GrowingArray(Int32Array));
  for (const [piece, group] of groups) {
    if (owners[piece] !== CONTESTED) continue;
    for (const [x, y, label] of group) reach(costs, labels, queues[0], (y + 1) * pitch + x + 1, 0, label);
    spread(costs, labels, pitch, queues);
  }

  result.fill(0);
  for (let run = 0, at = 0; run < pieces.length; run++, at += RUN.stride) {
    const y = runs[at + RUN.y];
    const start = y * width + runs[at + RUN.start];
    const end = y * width + runs[at + RUN.end];
    if (owners[pieces[run]] !== CONTESTED) paintRun(result, start, end, owners[pieces[run]]);
    else for (let i = start; i < end; i++) result[i] = labels[i + 2 * y + pitch + 1];
  }
}
