import type { Rect } from 'cytotile';
import type { Position } from 'cytotile/openseadragon';
import OpenSeadragon from 'openseadragon';
import { byId } from '../dom.js';

export const viewer = OpenSeadragon({
  element: byId('viewer'),
  // A plain canvas needs no WebGL, and can be saved as it is.
  drawer: 'canvas',
  showNavigationControl: false,
  gestureSettingsMouse: { clickToZoom: false, dblClickToZoom: true },
  animationTime: matchMedia('(prefers-reduced-motion: reduce)').matches ? 0 : 0.4,
  preserveImageSizeOnResize: true,
  minZoomImageRatio: 0.25,
  maxZoomPixelRatio: 16,
});

const { viewport } = viewer;

/** The viewport's unit is the slide's width. */
function slideWidth(): number {
  return viewer.world.getItemAt(0)?.getContentSize().x ?? 1;
}

/** CSS pixels to one pixel of the slide, now or once the view has come to rest. */
export function magnification(now = true): number {
  return (viewport.getZoom(now) * viewport.getContainerSize().x) / slideWidth();
}

export function toSlide({ x, y }: Position): Position {
  return viewport.pointFromPixel(new OpenSeadragon.Point(x, y), true).times(slideWidth());
}

export function toViewport({ x, y, width, height }: Rect): OpenSeadragon.Rect {
  return new OpenSeadragon.Rect(x, y, width, height).times(1 / slideWidth());
}

/** Centres a point of the slide, with the view's corner on a whole pixel, so that the picture is sharp at 1:1. */
export function lookAt({ x, y }: Position, scale: number, immediately = false): void {
  const { x: width, y: height } = viewport.getContainerSize().divide(scale);
  const corner = { x: Math.round(x - width / 2), y: Math.round(y - height / 2) };
  viewport.fitBounds(toViewport({ ...corner, width, height }), immediately);
}

export function centreOf({ x, y, width, height }: Rect): Position {
  return { x: x + width / 2, y: y + height / 2 };
}

export function viewCentre(): Position {
  return viewport.getCenter().times(slideWidth());
}

export function setUpNavigation(): void {
  const zoomBy = (factor: number) => (): void => void viewport.zoomBy(factor).applyConstraints();
  byId('zoom-in').onclick = zoomBy(2);
  byId('zoom-out').onclick = zoomBy(0.5);
  byId('zoom-actual').onclick = () => lookAt(viewCentre(), 1);
  byId('zoom-fit').onclick = () => viewport.goHome();
  viewer.canvas.role = 'application';
  viewer.canvas.ariaLabel = 'The slide. Arrow keys pan, plus and minus zoom, and Enter picks the cell in the middle.';
  viewer.addHandler('canvas-key', (event) => {
    // OpenSeadragon would turn and flip the picture.
    if (/^[rf]$/i.test((event.originalEvent as KeyboardEvent).key)) event.preventDefaultAction = true;
  });
}
