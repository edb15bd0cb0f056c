// The link between the picture and the rows, in both directions.
import { pickLabel } from 'cytotile/openseadragon';
import { boxOf, rowOfLabel } from '../data/cells.js';
import { updater } from '../jobs.js';
import { context, state, viewWorkers } from '../state.js';
import { isDrawing } from './frames.js';
import { centreOf, lookAt, magnification, viewer } from './viewer.js';

/** Selects a row, and brings its cell to the middle of the picture, near enough to see. */
export function goToRow(row: number): void {
  state.selected.set(row);
  const box = state.cells.value && boxOf(state.cells.value, row);
  if (!box || !state.shown.value) return;
  const view = viewer.viewport.getContainerSize();
  const fits = 0.8 * Math.min(view.x / box.width, view.y / box.height);
  lookAt(centreOf(box), Math.min(Math.max(magnification(false), 1), fits));
}

export function setUpPicking(): void {
  const { viewport } = viewer;
  // A place on the slide rather than on the screen, since the view may still be moving.
  let point = viewport.getCenter();
  const pick = updater(async (signal) => {
    const cells = state.cells.value;
    if (!cells || !state.shown.value || state.preview.value) return;
    const position = viewport.pixelFromPoint(point, true);
    const label = await pickLabel(viewer, context(), cells.labels, position, { signal, workers: viewWorkers });
    if (cells === state.cells.value) state.selected.set(rowOfLabel(cells, label));
  });
  viewer.addHandler('canvas-click', (event) => {
    if (!event.quick || isDrawing()) return;
    point = viewport.pointFromPixel(event.position, true);
    pick();
  });
  viewer.canvas.addEventListener('keydown', ({ key }) => {
    if (key !== 'Enter') return;
    point = viewport.getCenter();
    pick();
  });
}
