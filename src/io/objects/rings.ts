import type { Geometry, Position } from 'geojson';

export type Box = [minX: number, minY: number, maxX: number, maxY: number];

/** A multiple of 4, so that the extremes are vertices; sides stay within about 0.01 pixel of the curve. */
function sidesFor(radius: number): number {
  return 4 * Math.min(256, Math.max(16, Math.ceil(6 * Math.sqrt(radius))));
}

export function boxOf(ring: Position[]): Box {
  const box: Box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const [x, y] of ring) {
    box[0] = Math.min(box[0], x);
    box[1] = Math.min(box[1], y);
    box[2] = Math.max(box[2], x);
    box[3] = Math.max(box[3], y);
  }
  return box;
}

export function rectangleRing([left, top, right, bottom]: Box): Position[] {
  return [
    [left, top],
    [right, top],
    [right, bottom],
    [left, bottom],
  ];
}

/** A box whose corners are quarters of an ellipse. With the largest radii, the default, it is an ellipse. */
export function roundedRing([left, top, right, bottom]: Box, radius = Infinity): Position[] {
  const [rx, ry] = [Math.min(radius, (right - left) / 2), Math.min(radius, (bottom - top) / 2)];
  const steps = sidesFor(Math.max(rx, ry, 0)) / 4;
  const centres = rectangleRing([right - rx, bottom - ry, left + rx, top + ry]);
  return centres.flatMap(([x, y], quarter) =>
    Array.from({ length: radius === Infinity ? steps : steps + 1 }, (_, step) => {
      const angle = ((quarter + step / steps) * Math.PI) / 2;
      return [x + rx * Math.cos(angle), y + ry * Math.sin(angle)];
    }),
  );
}

/** 1 inside the ring, 0 on it, -1 outside. */
export function sideOf(ring: Position[], [x, y]: Position): number {
  let side = -1;
  for (let i = 0, j = ring.length - 1; i < ring.length; j = i++) {
    const [ax, ay, bx, by] = [ring[j][0] - x, ring[j][1] - y, ring[i][0] - x, ring[i][1] - y];
    const cross = ax * by - ay * bx;
    if (cross === 0 && ax * bx + ay * by <= 0) return 0;
    if (ay > 0 !== by > 0 && cross > 0 === by > 0) side = -side;
  }
  return side;
}

export function boxHolds(outer: Box, inner: Box): boolean {
  return outer[0] <= inner[0] && outer[1] <= inner[1] && outer[2] >= inner[2] && outer[3] >= inner[3];
}

/** For rings that do not cross: the first vertex of `inner` that is not on `outer` decides. */
export function liesInside(inner: Position[], outer: Position[]): boolean {
  for (const vertex of inner) {
    const side = sideOf(outer, vertex);
    if (side !== 0) return side > 0;
  }
  // Every vertex is on the outline, as those of an inscribed diamond are.
  return inner.length > 1 && sideOf(outer, [(inner[0][0] + inner[1][0]) / 2, (inner[0][1] + inner[1][1]) / 2]) > 0;
}

/** Sorts loose rings that do not cross into shells and holes, by the even-odd rule. */
export function nestRings(rings: Position[][]): Geometry {
  const boxes = rings.map(boxOf);
  const around = rings.map((ring, i) => {
    const outer: number[] = [];
    for (let j = 0; j < rings.length; j++) {
      if (j !== i && boxHolds(boxes[j], boxes[i]) && liesInside(ring, rings[j])) outer.push(j);
    }
    return outer;
  });
  const parts = rings.map((ring) => [ring]);
  const shells = parts.filter((_, i) => {
    const depth = around[i].length;
    const shell = depth % 2 === 1 ? around[i].find((j) => around[j].length === depth - 1) : undefined;
    if (shell !== undefined) parts[shell].push(rings[i]);
    return shell === undefined;
  });
  return shells.length === 1
    ? { type: 'Polygon', coordinates: shells[0] }
    : { type: 'MultiPolygon', coordinates: shells };
}

export function pointsGeometry(points: Position[]): Geometry {
  return points.length === 1 ? { type: 'Point', coordinates: points[0] } : { type: 'MultiPoint', coordinates: points };
}
