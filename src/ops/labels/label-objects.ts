import { checkNumber, checkOptions } from '../../core/checks.js';
import { checkSize } from '../../core/limits.js';
import { range } from '../../core/math.js';
import { planeOf, type Pixels, type Size } from '../../core/pixels.js';
import { createContext, type Context } from '../../runtime/context.js';
import type { ImageInput } from '../../runtime/image-input.js';
import type { Raster } from '../../runtime/raster.js';
import { scope } from '../../runtime/scope.js';
import { operate, type Work } from '../../runtime/work.js';
import { distanceTransform } from '../distance/distance.js';
import { maskOf, positionsOf, prepareObject, type Fragment, type ObjectMask } from './fragments.js';

export interface LabelObjectsOptions extends Partial<Size> {
  /** Dilate each object by a disk of this radius first, or erode it if negative. Default 0. */
  dilate?: number;
  /** Merge, transitively, the pairs whose intersection is more than this share of the smaller one. Default: none. */
  mergeOverlap?: number;
}

export interface LabeledObjects {
  labels: Raster<'uint32'>;
  /** Each object's own mask after dilating and merging, overlaps included. Label n is object n − 1. */
  objects: ObjectMask[];
}

/** An object as its ascending positions in the image. */
type Positions = number[];

/** The objects, ascending, at each position that has several. */
function findOverlaps(objects: Positions[], first: Uint32Array): Map<number, number[]> {
  const overlaps = new Map<number, number[]>();
  first.fill(0);
  objects.forEach((positions, object) => {
    for (const position of positions) {
      if (first[position] === 0) first[position] = object + 1;
      else overlaps.set(position, [...(overlaps.get(position) ?? [first[position] - 1]), object]);
    }
  });
  return overlaps;
}

function mergeOverlapping(objects: Positions[], overlaps: Map<number, number[]>, share: number): Positions[] {
  const shared = new Map<number, number>();
  for (const owners of overlaps.values()) {
    owners.forEach((a, i) =>
      owners
        .slice(i + 1)
        .forEach((b) => shared.set(a * objects.length + b, (shared.get(a * objects.length + b) ?? 0) + 1)),
    );
  }
  const parents = range(objects.length);
  const rootOf = (object: number): number => {
    while (parents[object] !== object) object = parents[object] = parents[parents[object]];
    return object;
  };
  for (const [pair, count] of shared) {
    const [a, b] = [Math.floor(pair / objects.length), pair % objects.length];
    const roots = [rootOf(a), rootOf(b)];
    if (count / Math.min(objects[a].length, objects[b].length) > share)
      parents[Math.max(...roots)] = Math.min(...roots);
  }
  const groups = objects.map((): Positions[] => []);
  objects.forEach((positions, object) => groups[rootOf(object)].push(positions));
  return groups.filter(({ length }) => length > 0).map((group) => [...new Set(group.flat())].sort((a, b) => a - b));
}

/** Gives each shared pixel to the object whose exclusive pixels are nearest, or if none has any, a label of its own. */
async function shareOut(
  cpu: Context,
  objects: Positions[],
  overlaps: Map<number, number[]>,
  labels: Uint32Array,
  width: number,
): Promise<void> {
  const nearest = new Map<number, number>();
  for (const position of overlaps.keys()) labels[position] = objects.length + 1;
  for (const [object, positions] of objects.entries()) {
    if (!positions.some((position) => overlaps.has(position))) continue;
    const box = maskOf(positions, width);
    const inBox = (position: number): number =>
      (Math.floor(position / width) - box.y) * box.width + (position % width) - box.x;
    box.data.fill(1);
    for (const position of positions) if (!overlaps.has(position)) box.data[inBox(position)] = 0;
    const { data } = await scope(cpu, async (ctx) => (await distanceTransform(ctx, box)).read());
    for (const position of positions) {
      if (!overlaps.has(position) || data[inBox(position)] >= (nearest.get(position) ?? Infinity)) continue;
      nearest.set(position, data[inBox(position)]);
      labels[position] = object + 1;
    }
  }
}

async function listObjects(
  work: Work,
  masks: ImageInput | readonly Fragment[],
  options: Partial<Size>,
): Promise<[Size, [Pixels, Fragment | null][]]> {
  if (Array.isArray(masks)) {
    const size = options as Size;
    checkSize('The image', size.width, size.height);
    const fragments: [Pixels, Fragment][] = [];
    for (const [i, fragment] of masks.entries())
      fragments.push([await work.plane(`masks[${i}]`, fragment).toHost(), fragment]);
    return [size, fragments];
  }
  const stack = await work.input('masks', masks as ImageInput).toHost();
  return [
    stack,
    range(stack.channels).map((channel) => [{ ...stack, data: planeOf(stack, channel), channels: 1 }, null]),
  ];
}

/**
 * One label image from objects that may overlap: a stack with one channel each, or fragments and the image's size.
 * Empty objects are dropped. Each object is handled within its own box, on the CPU under either back end.
 */
export function labelObjects(
  ctx: Context,
  masks: ImageInput | readonly Fragment[],
  options: LabelObjectsOptions = {},
): Promise<LabeledObjects> {
  return operate(ctx, async (work) => {
    checkOptions(options);
    const amount = checkNumber('dilate', options.dilate ?? 0);
    const share = options.mergeOverlap === undefined ? null : checkNumber('mergeOverlap', options.mergeOverlap, 0);
    const [size, given] = await listObjects(work, masks, options);
    const cpu = await createContext({ backend: 'cpu' });
    let objects: Positions[] = [];
    for (const [pixels, corner] of given) {
      const mask = await prepareObject(cpu, pixels, corner ?? { x: 0, y: 0 }, size, amount);
      if (mask) objects.push(positionsOf(mask, size.width));
    }
    const labels = work.raster('uint32', size);
    if (share !== null) objects = mergeOverlapping(objects, findOverlaps(objects, labels.host()), share);
    await shareOut(cpu, objects, findOverlaps(objects, labels.host()), labels.host(), size.width);
    return { labels, objects: objects.map((positions) => maskOf(positions, size.width)) };
  });
}
