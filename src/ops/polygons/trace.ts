// Outlines are traced from runs, not pixels, so that pieces which cross the tiles of a slide join up by themselves.
import type { Position } from 'geojson';
import type { Work } from '../../runtime/work.js';
import { joinRuns, RUN, type Runs } from '../labels/runs.js';

/** The runs of each 4-connected piece of each label, in order of first pixel. */
export function splitPieces(work: Work, runs: Runs): Runs[] {
  const { pieces, count } = joinRuns(work, runs);
  const next = new Uint32Array(count + 1);
  for (let run = 0; run < pieces.length; run++) next[pieces[run] + 1] += RUN.stride;
  for (let piece = 0; piece < count; piece++) next[piece + 1] += next[piece];
  const grouped = work.array('uint32', runs.length);
  const result = Array.from({ length: count }, (_, piece) => grouped.subarray(next[piece], next[piece + 1]));
  for (let run = 0; run < pieces.length; run++) {
    for (let field = 0; field < RUN.stride; field++) grouped[next[pieces[run]]++] = runs[run * RUN.stride + field];
  }
  return result;
}

export function areaOf(runs: Runs): number {
  let area = 0;
  for (let at = 0; at < runs.length; at += RUN.stride) area += runs[at + RUN.end] - runs[at + RUN.start];
  return area;
}

// Edge 2r is the left side of run r and leads up; edge 2r + 1 is its right side and leads down.
function edgeX(runs: Runs, edge: number): number {
  return runs[(edge >> 1) * RUN.stride + RUN.start + (edge & 1)];
}

/**
 * Sets each edge's successor. Along the line between two rows, the edges that meet it pair up in order of x. Where the
 * piece touches itself at a corner, left sides go first: each ring then keeps to one patch of background, so none
 * touches itself.
 */
function linkEdges(runs: Runs, next: number[]): void {
  const edges = runs.length / 2;
  const order = (edge: number): number => 2 * edgeX(runs, edge) + (edge & 1);
  for (let upper = 0, upperEnd = 0; upper < edges;) {
    let lower = upperEnd;
    let lowerEnd = lower;
    while (lowerEnd < edges && runs[2 * lowerEnd + RUN.y] === runs[2 * lower + RUN.y]) lowerEnd += 2;
    for (let waiting = -1; upper < upperEnd || lower < lowerEnd;) {
      const isUpper = lower === lowerEnd || (upper < upperEnd && order(upper) <= order(lower));
      const edge = isUpper ? upper++ : lower++;
      if (waiting < 0) {
        waiting = edge;
        continue;
      }
      if ((edge & 1) === Number(isUpper)) next[edge] = waiting;
      else next[waiting] = edge;
      waiting = -1;
    }
    upperEnd = lowerEnd;
  }
}

/** The closed rings of one piece along its pixels' edges, corners only: the shell, then the holes. */
export function traceRings(runs: Runs, [offsetX, offsetY]: readonly number[], scale: number): Position[][] {
  const next = new Array<number>(runs.length / 2).fill(0);
  linkEdges(runs, next);
  const rings: Position[][] = [];
  for (let first = 0; first < next.length; first++) {
    if (next[first] < 0) continue;
    const ring: Position[] = [];
    for (let edge = first; next[edge] >= 0;) {
      const following = next[edge];
      const y = (runs[(edge >> 1) * RUN.stride + RUN.y] + (edge & 1)) * scale + offsetY;
      const from = edgeX(runs, edge);
      const to = edgeX(runs, following);
      if (from !== to) ring.push([from * scale + offsetX, y], [to * scale + offsetX, y]);
      next[edge] = -1;
      edge = following;
    }
    ring.push([ring[0][0], ring[0][1]]);
    rings.push(ring);
  }
  return rings;
}
