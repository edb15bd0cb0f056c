// Between the viewer's coordinates and the pixels of an image, which may be moved, scaled, turned or mirrored.
import { checkNumber, invalidArgument } from '../../core/checks.js';
import { CytotileError } from '../../core/errors.js';
import { intersect, type Rect } from '../../core/pixels.js';
import type { TiledImage, Viewer } from './internals.js';

export interface Position {
  x: number;
  y: number;
}

/** Layers that cover part of the slide, and so cannot stand for it. */
export const partialLayers = /* @__PURE__ */ new WeakSet<TiledImage>();

export function checkViewer(viewer: Viewer): void {
  if (typeof viewer?.world?.getItemAt !== 'function')
    throw invalidArgument('viewer', viewer, 'an OpenSeadragon viewer');
}

export function imagesOf(viewer: Viewer): TiledImage[] {
  checkViewer(viewer);
  return Array.from({ length: viewer.world.getItemCount() }, (_, i) => viewer.world.getItemAt(i));
}

/** The image whose pixels are "the slide's": the lowest one. */
export function slideOf(viewer: Viewer, except?: TiledImage): TiledImage {
  const slide = imagesOf(viewer).find((image) => image !== except && !partialLayers.has(image));
  if (slide) return slide;
  throw new CytotileError('invalid-argument', 'The viewer has no image open. Wait for its "open" event.');
}

/** OpenSeadragon's conversions leave mirroring out. */
export function mirrored(image: TiledImage, x: number): number {
  return image.getFlip() ? image.getContentSize().x - x : x;
}

/** The point of an image that is under a pixel of the viewer's element: now, or once the view has come to rest. */
export function toImage({ viewport }: Viewer, image: TiledImage, position: Position, now = true): Position {
  const pixel = viewport.getContainerSize();
  const x = checkNumber('position.x', position?.x);
  pixel.x = viewport.getFlip() ? pixel.x - x : x;
  pixel.y = checkNumber('position.y', position.y);
  const point = viewport.pointFromPixel(pixel, now);
  const found = image.viewportToImageCoordinates(point.x, point.y, now);
  return { x: mirrored(image, found.x), y: found.y };
}

/**
 * The pixels of level 0 that are in view, or will be when a moving view comes to rest, as far as the slide goes. The
 * width or height is 0 if there are none.
 */
export function visibleRegion(viewer: Viewer): Rect {
  const slide = slideOf(viewer);
  const view = viewer.viewport.getContainerSize();
  const corners = [0, view.x].flatMap((x) => [0, view.y].map((y) => toImage(viewer, slide, { x, y }, false)));
  // Rounding errors must not add a row or column.
  const first = (axis: 'x' | 'y'): number => Math.floor(Math.min(...corners.map((corner) => corner[axis])) + 1e-6);
  const end = (axis: 'x' | 'y'): number => Math.ceil(Math.max(...corners.map((corner) => corner[axis])) - 1e-6);
  const [x, y] = [first('x'), first('y')];
  const { x: width, y: height } = slide.getContentSize();
  return intersect({ x, y, width: end('x') - x, height: end('y') - y }, { x: 0, y: 0, width, height });
}
