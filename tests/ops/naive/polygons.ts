import { grid } from '../../support/grid.js';

const GRID = 4096n;
const floorDivide = (a, b) => (a - (((a % b) + b) % b)) / b;

export const partsOf = ({ geometry }) => (geometry.type === 'Polygon' ? [geometry.coordinates] : geometry.coordinates);
export const edgesOf = (ring) => ring.slice(1).map((to, i) => [ring[i], to]);

/** The columns from which the edges switch the fill of a row, in exact arithmetic. */
function switches(edges, row) {
  const line = BigInt(row) * GRID + GRID / 2n;
  return edges
    .filter(([top, bottom]) => top[1] <= line && line < bottom[1])
    .map(([[x0, y0], [x1, y1]]) =>
      Number(floorDivide((x0 + GRID / 2n) * (y1 - y0) + (line - y0) * (x1 - x0), GRID * (y1 - y0))),
    );
}

export function rasterize(features, { width, height, origin = [0, 0], downsample = 1 }, labelOf = (_, i) => i + 1) {
  const snap = (vertex) =>
    vertex.map((v, axis) => BigInt(Math.round(((v - origin[axis]) / downsample) * Number(GRID))));
  const labels = grid({ width, height }, () => 0);
  features.forEach((feature, i) => {
    for (const rings of partsOf(feature)) {
      const edges = rings.flatMap((ring) => edgesOf(ring.map(snap))).map(([a, b]) => (a[1] < b[1] ? [a, b] : [b, a]));
      for (let y = 0; y < height; y++) {
        const columns = switches(edges, y);
        for (let x = 0; x < width && columns.length > 0; x++) {
          if (columns.filter((column) => column <= x).length % 2) labels.data[y * width + x] = labelOf(feature, i);
        }
      }
    }
  });
  return labels;
}

export function feature(rings, properties = {}, id = undefined) {
  const coordinates = rings.map((ring) => [...ring, ring[0]]);
  return { type: 'Feature', id, properties, geometry: { type: 'Polygon', coordinates } };
}

export const box = (x, y, width, height = width) => [
  [x, y],
  [x + width, y],
  [x + width, y + height],
  [x, y + height],
];

/** Whether two closed segments share a point. */
export function segmentsMeet([a, b], [c, d]) {
  const side = (p, q, r) => Math.sign((q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0]));
  const overlap = (axis) =>
    Math.max(a[axis], b[axis]) >= Math.min(c[axis], d[axis]) &&
    Math.max(c[axis], d[axis]) >= Math.min(a[axis], b[axis]);
  return overlap(0) && overlap(1) && side(a, b, c) * side(a, b, d) <= 0 && side(c, d, a) * side(c, d, b) <= 0;
}

export function touchesItself(ring) {
  const edges = edgesOf(ring);
  return edges.some((edge, i) =>
    edges.slice(i + 2, i === 0 ? -1 : undefined).some((other) => segmentsMeet(edge, other)),
  );
}
