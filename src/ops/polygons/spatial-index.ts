import Flatbush from 'flatbush';
import type { Rect } from '../../core/pixels.js';
import type { PackedPolygons } from '../../core/polygons.js';

/** Building an index costs as much as dozens of scans, so it is built only for polygons that are searched again. */
const indexes = new WeakMap<PackedPolygons, Flatbush | 'searched once'>();
const MIN_INDEXED = 4096;

function buildIndex({ count, bounds }: PackedPolygons): Flatbush {
  const index = new Flatbush(count);
  for (let at = 0; at < 4 * count; at += 4) {
    if (bounds[at] === Infinity) index.add(0, 0, 0, 0);
    else index.add(bounds[at], bounds[at + 1], bounds[at + 2], bounds[at + 3]);
  }
  index.finish();
  return index;
}

/** The features whose bounding boxes touch a rectangle and that pass `test`, ascending. */
export function featuresIn(
  polygons: PackedPolygons,
  { x, y, width, height }: Rect,
  test: (feature: number) => boolean,
): Uint32Array {
  const { count, bounds } = polygons;
  const touches = (i: number): boolean =>
    bounds[4 * i] <= x + width &&
    bounds[4 * i + 1] <= y + height &&
    bounds[4 * i + 2] >= x &&
    bounds[4 * i + 3] >= y &&
    test(i);

  let index = indexes.get(polygons);
  if (index === 'searched once') indexes.set(polygons, (index = buildIndex(polygons)));
  if (index) return Uint32Array.from(index.search(x, y, x + width, y + height, touches)).sort();
  if (count >= MIN_INDEXED) indexes.set(polygons, 'searched once');

  const found = new Uint32Array(count);
  let length = 0;
  for (let i = 0; i < count; i++) if (touches(i)) found[length++] = i;
  return found.subarray(0, length);
}

/** minX, minY, maxX, maxY over all features; infinite and inverted if there is no vertex. */
export function totalBounds({ bounds }: PackedPolygons): [number, number, number, number] {
  const total: [number, number, number, number] = [Infinity, Infinity, -Infinity, -Infinity];
  for (let at = 0; at < bounds.length; at++) total[at & 3] = (at & 2 ? Math.max : Math.min)(total[at & 3], bounds[at]);
  return total;
}
