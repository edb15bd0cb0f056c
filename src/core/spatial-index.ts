import Flatbush from 'flatbush';
import { GrowingArray } from './growing-array.js';
import type { Rect } from './pixels.js';
import type { PackedPolygons } from './polygons.js';

/**
 * A tree for each block of features, as far as they are built. Building costs as much as dozens of scans, so the first
 * search builds none, and each later one adds a few trees, which keeps a page from freezing.
 */
const indexes = new WeakMap<PackedPolygons, () => Flatbush[]>();
const BLOCK = 2 ** 14;
const SEARCHES_TO_BUILD = 64;
const MIN_INDEXED = 4096;

function buildTree({ count, bounds }: PackedPolygons, first: number): Flatbush {
  const size = Math.min(BLOCK, count - first);
  const tree = new Flatbush(size, 16, Float32Array);
  for (let at = 4 * first; at < 4 * (first + size); at += 4) {
    if (bounds[at] === Infinity) tree.add(0, 0, 0, 0);
    else tree.add(bounds[at], bounds[at + 1], bounds[at + 2], bounds[at + 3]);
  }
  tree.finish();
  return tree;
}

/** Only through this does a bundle get the code of the trees. Polygons without an index are scanned. */
export function withIndex(polygons: PackedPolygons): PackedPolygons {
  const trees: Flatbush[] = [];
  let searches = 0;
  const grow = (): Flatbush[] => {
    for (let added = 0; searches > 0 && added < polygons.count / BLOCK / SEARCHES_TO_BUILD; added++) {
      if (polygons.count - BLOCK * trees.length >= MIN_INDEXED) trees.push(buildTree(polygons, BLOCK * trees.length));
    }
    searches++;
    return trees;
  };
  if (!indexes.has(polygons)) indexes.set(polygons, grow);
  return polygons;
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

  const trees = indexes.get(polygons)?.() ?? [];
  const found = new GrowingArray(Uint32Array, 1024);
  // Rounded as the trees' boxes are, the rectangle still touches all that it did.
  const [left, top, right, bottom] = [x, y, x + width, y + height].map(Math.fround);
  trees.forEach((tree, block) => {
    for (const i of tree.search(left, top, right, bottom))
      if (touches(BLOCK * block + i)) found.push(BLOCK * block + i);
  });
  found.view().sort();
  // Most fail on y alone, which is worth testing without a call.
  for (let i = BLOCK * trees.length; i < count; i++)
    if (bounds[4 * i + 1] <= y + height && bounds[4 * i + 3] >= y && touches(i)) found.push(i);
  return found.view();
}

/** minX, minY, maxX, maxY over all features; infinite and inverted if there is no vertex. */
export function totalBounds({ bounds }: PackedPolygons): [number, number, number, number] {
  const total: [number, number, number, number] = [Infinity, Infinity, -Infinity, -Infinity];
  for (let at = 0; at < bounds.length; at++) total[at & 3] = (at & 2 ? Math.max : Math.min)(total[at & 3], bounds[at]);
  return total;
}
