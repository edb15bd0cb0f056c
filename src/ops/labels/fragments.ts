import { checkInteger } from '../../core/checks.js';
import { cropPixels, grow, intersect, rectOf, type Pixels, type Rect, type Size } from '../../core/pixels.js';
import type { Context } from '../../runtime/context.js';
import type { PlainImage } from '../../runtime/image-input.js';
import { scope } from '../../runtime/scope.js';
import { dilate, erode } from '../masks/morphology.js';

/** One object's mask, with the position of its top left pixel in the image. */
export interface Fragment extends PlainImage {
  x: number;
  y: number;
}

/** A fragment of 0 and 1, cut to the box of its pixels. */
export interface ObjectMask extends Rect, Pixels<Uint8Array> {}

/** Null if no pixel is set. */
function trimMask(mask: Pixels<Uint8Array>, x: number, y: number): ObjectMask | null {
  const { data, width } = mask;
  const [first, last] = [data.indexOf(1), data.lastIndexOf(1)];
  if (first < 0) return null;
  let [left, right] = [width, 0];
  for (let i = first; i <= last; i++) {
    if (data[i] === 0) continue;
    left = Math.min(left, i % width);
    right = Math.max(right, (i % width) + 1);
  }
  const [top, bottom] = [Math.floor(first / width), Math.floor(last / width) + 1];
  return {
    ...cropPixels(mask, { x: left, y: top, width: right - left, height: bottom - top }),
    x: x + left,
    y: y + top,
  };
}

/** An object within an image, dilated by `amount`, or eroded if that is negative. `cpu` must be a CPU context. */
export async function prepareObject(
  cpu: Context,
  pixels: Pixels,
  { x, y }: Pick<Rect, 'x' | 'y'>,
  image: Size,
  amount: number,
): Promise<ObjectMask | null> {
  const data = new Uint8Array(pixels.data.length);
  for (let i = 0; i < data.length; i++) data[i] = Number(pixels.data[i] !== 0);
  const own = trimMask({ ...pixels, data }, checkInteger('A fragment’s x', x), checkInteger('A fragment’s y', y));
  if (!own) return null;
  const box = intersect(grow(own, Math.ceil(Math.abs(amount))), rectOf(image));
  const padded = cropPixels(own, { ...box, x: box.x - own.x, y: box.y - own.y });
  const changed = await scope(cpu, async (ctx) =>
    (await (amount < 0 ? erode : dilate)(ctx, padded, { radius: Math.abs(amount) })).read(),
  );
  return trimMask(changed, box.x, box.y);
}

/** The object's pixels as positions in an image of this width, ascending. */
export function positionsOf({ data, x, y, width }: ObjectMask, imageWidth: number): number[] {
  const positions: number[] = [];
  data.forEach((isSet, i) => isSet && positions.push((y + Math.floor(i / width)) * imageWidth + x + (i % width)));
  return positions;
}

export function maskOf(positions: readonly number[], imageWidth: number): ObjectMask {
  const columns = positions.map((position) => position % imageWidth);
  const [x, y] = [columns.reduce((a, b) => Math.min(a, b)), Math.floor(positions[0] / imageWidth)];
  const width = columns.reduce((a, b) => Math.max(a, b)) + 1 - x;
  const height = Math.floor(positions[positions.length - 1] / imageWidth) + 1 - y;
  const data = new Uint8Array(width * height);
  positions.forEach((position, i) => (data[(Math.floor(position / imageWidth) - y) * width + columns[i] - x] = 1));
  return { data, x, y, width, height, channels: 1 };
}
