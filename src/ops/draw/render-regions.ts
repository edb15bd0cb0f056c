import { checkNumber, checkOptions } from '../../core/checks.js';
import type { Context } from '../../runtime/context.js';
import type { ImageInput } from '../../runtime/image-input.js';
import { operate } from '../../runtime/work.js';
import { checkBackdrop, drawBackdrop, type Backdrop, type Exposure } from './backdrop.js';
import { contourMask, MAX_BORDER_RADIUS, regionBorders, type BorderOptions, type ContourPosition } from './borders.js';
import { checkColor, type Color } from './color.js';
import { paintMask } from './paint.js';
import { Picture } from './picture.js';

export interface RegionStyle extends BorderOptions {
  /** Of the borders. Default green. */
  color?: Color;
  /** Blended over the `background` label. Default [0.6, 1, 0.6, 0.3]. */
  backgroundColor?: Color;
}

export interface EnhanceOption {
  /** Show the image after `enhanceContrast`. Otherwise it is divided by its maximum. Default true. */
  enhance?: boolean;
}

export interface ContourStyle extends EnhanceOption {
  /** Default 6. */
  width?: number;
  /** Default `center`. */
  position?: ContourPosition;
  /** Default green. */
  color?: Color;
}

const GREEN = [0, 1, 0];

export function exposureOf({ enhance = true }: EnhanceOption): Exposure {
  return enhance ? 'enhance' : 'peak';
}

function drawRegions(
  ctx: Context,
  image: Backdrop,
  labels: ImageInput,
  style: RegionStyle,
  exposure: Exposure,
): Promise<Picture> {
  return operate(ctx, async (work) => {
    checkOptions(style);
    const input = work.plane('labels', labels);
    const color = checkColor('color', style.color ?? GREEN);
    const backgroundColor = checkColor('backgroundColor', style.backgroundColor ?? [0.6, 1, 0.6, 0.3]);
    checkBackdrop(work, image, input);
    const { borders, background } = await regionBorders(work, input, style);
    const canvas = await drawBackdrop(work, image, exposure, input);
    paintMask(work, canvas, borders, color);
    paintMask(work, canvas, background, backgroundColor);
    return new Picture(canvas);
  });
}

/** The borders between regions over an image, with one label tinted as background if asked. */
export function renderRegions(
  ctx: Context,
  image: Backdrop,
  labels: ImageInput,
  style: RegionStyle = {},
): Promise<Picture> {
  return drawRegions(ctx, image, labels, style, 'as is');
}

/** `renderRegions` with SuperDSM's look for the `atoms` or the `clusters` of `analyzeRegions`, over the raw image. */
export function renderAtoms(
  ctx: Context,
  image: Backdrop,
  atoms: ImageInput,
  style: RegionStyle & EnhanceOption = {},
): Promise<Picture> {
  const look = { radius: 2, background: 0, backgroundColor: [0.3, 1, 0.3, 0.1] };
  return operate(ctx, (work) =>
    drawRegions(work, image, atoms, { ...look, ...checkOptions(style) }, exposureOf(style)),
  );
}

/** Every object's contour over an image. */
export function renderContours(
  ctx: Context,
  image: Backdrop,
  labels: ImageInput,
  style: ContourStyle = {},
): Promise<Picture> {
  return operate(ctx, async (work) => {
    checkOptions(style);
    const input = work.plane('labels', labels);
    const radius = checkNumber('width', style.width ?? 6, 0, 2 * MAX_BORDER_RADIUS) / 2;
    const color = checkColor('color', style.color ?? GREEN);
    checkBackdrop(work, image, input);
    const contours = await contourMask(work, input, { radius, position: style.position });
    const canvas = await drawBackdrop(work, image, exposureOf(style), input);
    paintMask(work, canvas, contours, color);
    return new Picture(canvas);
  });
}
