// The link between the picture and the rows, in both directions.
import { pickLabel, type Position } from 'cytotile/openseadragon';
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
  let position: Position;
  const pick = updater(async (signal) => {
    const cells = state.cells.value;
    if (!cells || !state.shown.value || state.preview.value) return;
    const label = await pickLabel(viewer, context(), cells.labels, position, { signal, workers: viewWorkers });
    if (cells === state.cells.value) state.selected.set(rowOfLabel(cells, label));
  });
  viewer.addHandler('canvas-click', (event) => {
    if (!event.quick || isDrawing()) return;
    position = event.position;
    pick();
  });
  viewer.canvas.addEventListener('keydown', ({ key }) => {
    if (key !== 'Enter') return;
    position = viewer.viewport.getContainerSize().divide(2);
    pick();
  });
}
