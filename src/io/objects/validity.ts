import type { Position } from 'geojson';
import { turn } from '../../ops/polygons/validity.js';
import { boxHolds, boxOf, liesInside, sideOf } from './rings.js';

interface Edge {
  from: Position;
  to: Position;
  minX: number;
  ring: Position[];
  index: number;
}

/** Edges of one ring may meet only as neighbours, and those of two rings only by touching at a point. */
function clash(p: Edge, q: Edge, changesSide: (edge: Edge, ring: Position[]) => boolean): boolean {
  const shared = (axis: number): number =>
    Math.min(Math.max(p.from[axis], p.to[axis]), Math.max(q.from[axis], q.to[axis])) -
    Math.max(Math.min(p.from[axis], p.to[axis]), Math.min(q.from[axis], q.to[axis]));
  if (shared(1) < 0) return false;
  const [a, b] = [turn(p.from, p.to, q.from), turn(p.from, p.to, q.to)];
  if (a === 0 && b === 0 && shared(0) + shared(1) > 0) return true;
  const [acrossP, acrossQ] = [a * b, turn(q.from, q.to, p.from) * turn(q.from, q.to, p.to)];
  if (acrossP > 0 || acrossQ > 0) return false;
  if (p.ring !== q.ring) return (acrossP < 0 && acrossQ < 0) || changesSide(p, q.ring) || changesSide(q, p.ring);
  const apart = Math.abs(p.index - q.index);
  return apart !== 1 && apart !== p.ring.length - 1;
}

/** Finds a ring that crosses another exactly at a vertex: the edges that touch then lie on both sides of it. */
function sideWatcher(): (edge: Edge, other: Position[]) => boolean {
  const seen = new Map<Position[], Map<Position[], number>>();
  return ({ from, to, ring }, other) => {
    const sides = seen.get(ring) ?? new Map<Position[], number>();
    seen.set(ring, sides);
    return [from, to, [(from[0] + to[0]) / 2, (from[1] + to[1]) / 2]].some((point) => {
      const side = sideOf(other, point);
      if (!sides.get(other)) sides.set(other, side);
      return side !== 0 && side !== sides.get(other);
    });
  };
}

function edgesClash(rings: Position[][]): boolean {
  const edges: Edge[] = [];
  for (const ring of rings) {
    ring.forEach((from, index) => {
      const to = ring[(index + 1) % ring.length];
      edges.push({ from, to, minX: Math.min(from[0], to[0]), ring, index });
    });
  }
  edges.sort((a, b) => a.minX - b.minX);
  const changesSide = sideWatcher();
  return edges.some((edge, i) => {
    const maxX = Math.max(edge.from[0], edge.to[0]);
    for (let j = i + 1; j < edges.length && edges[j].minX <= maxX; j++)
      if (clash(edge, edges[j], changesSide)) return true;
    return false;
  });
}

/** Whether one of the polygons begins inside the area of another. */
function anyNested(polygons: Position[][][]): boolean {
  if (polygons.length < 2) return false;
  const boxes = polygons.map(([shell]) => boxOf(shell));
  const covers = (rings: Position[][], inner: Position[]): boolean =>
    rings.every((ring, index) => liesInside(inner, ring) === (index === 0));
  return polygons.some(([inner], i) =>
    polygons.some((rings, j) => i !== j && boxHolds(boxes[j], boxes[i]) && covers(rings, inner)),
  );
}

/**
 * Validity as in OGC's simple features: no ring meets itself, no two cross, holes lie in their shell, and parts do not
 * overlap. Rings that only touch at points pass, even where they cut an interior in two.
 */
export function isValidPolygon(closedParts: Position[][][]): boolean {
  const withoutRepeats = (ring: Position[]): Position[] =>
    ring.filter(([x, y], i) => i > 0 && (x !== ring[i - 1][0] || y !== ring[i - 1][1]));
  const parts = closedParts.map((rings) => rings.map(withoutRepeats));
  const rings = parts.flat();
  if (rings.some((ring) => ring.length < 3) || edgesClash(rings) || anyNested(parts)) return false;
  return parts.every(
    ([shell, ...holes]) => holes.every((hole) => liesInside(hole, shell)) && !anyNested(holes.map((hole) => [hole])),
  );
}
