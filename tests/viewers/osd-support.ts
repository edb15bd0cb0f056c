import OpenSeadragon from 'openseadragon';
import { onTestFinished } from 'vitest';
import { addElement, capture, frames, SCREEN, until } from './support.js';

export function createViewer(options = {}) {
  const element = addElement();
  const viewer = OpenSeadragon({
    element,
    showNavigationControl: false,
    animationTime: 0,
    maxZoomPixelRatio: 100,
    ...options,
  });
  onTestFinished(() => {
    viewer.destroy();
    element.remove();
  });
  return viewer;
}

export function open(viewer, tileSource) {
  return new Promise((resolve, reject) => {
    viewer.addOnceHandler('open', resolve);
    viewer.addOnceHandler('open-failed', ({ message }) => reject(new Error(message)));
    viewer.open(tileSource);
  });
}

export function look(viewer, { x, y, zoom }) {
  const [width, height] = [SCREEN.width / zoom, SCREEN.height / zoom];
  const bounds = viewer.world.getItemAt(0).imageToViewportRectangle(x - width / 2, y - height / 2, width, height);
  viewer.viewport.fitBounds(bounds, true);
}

/** The screen, once everything in view is there. */
export async function settle(viewer) {
  await frames(3);
  await until(() => viewer.world._items.every((image) => image.getFullyLoaded() || !image.getDrawArea()));
  await frames(3);
  return capture(viewer.drawer.canvas);
}
