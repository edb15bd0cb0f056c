// Crops of single cells, a page at a time, in the table's order.
import { blendChannels, renderLabels, scope, type Context } from 'cytotile';
import { readWindow } from 'cytotile/slide';
import { boxOf, column, nameOfCell, type Cells } from '../data/cells.js';
import type { Slide } from '../data/slide.js';
import { byId, element, pen } from '../dom.js';
import { formatCount } from '../format.js';
import { updater } from '../jobs.js';
import { clamp, percentile, sortedSample, windowAround } from '../numbers.js';
import { Signal, watch } from '../signal.js';
import { NO_ROW, state, viewWorkers } from '../state.js';
import { OUTLINE_COLOR } from '../view/overlays.js';
import { goToRow } from '../view/picking.js';
import { centreOf } from '../view/viewer.js';
import { rowAt, selectedPlace } from './table.js';

interface Crop {
  row: number;
  button: HTMLButtonElement;
  canvas: HTMLCanvasElement;
}

const PAGE = 15;

/** One side for all crops, so that sizes can be compared. */
function sideFor(cells: Cells): number {
  return clamp(Math.round(1.6 * percentile(sortedSample(column(cells, 'major_axis'), 4096), 95)), 24, 256);
}

async function drawCrop(
  ctx: Context,
  { source }: Slide,
  cells: Cells,
  { row, canvas }: Crop,
  signal: AbortSignal,
): Promise<void> {
  const box = boxOf(cells, row);
  if (!box) return;
  const { x, y } = centreOf(box);
  const request = { ...windowAround(x, y, canvas, source.levels[0]), level: 0, signal };
  const [pixels, labels] = await Promise.all(
    [source, cells.labels].map((each) => readWindow(ctx, each, request, { workers: viewWorkers })),
  );
  const own = column<Uint32Array>(cells, 'label')[row];
  const mask = { ...labels, data: Uint8Array.from(labels.data, (label) => Number(label === own)) };
  signal.throwIfAborted();
  const { data, width, height } = await scope(ctx, async (ctx) => {
    const image = await blendChannels(ctx, pixels, { channels: state.channels.value });
    return (await renderLabels(ctx, mask, { image, color: OUTLINE_COLOR, opacity: 0, outline: 2 })).read();
  });
  pen(canvas).putImageData(new ImageData(data, width, height), 0, 0);
}

function createCrop(cells: Cells, row: number, side: number): Crop {
  const canvas = element('canvas', { width: side, height: side });
  const name = nameOfCell(cells, row);
  return {
    row,
    canvas,
    button: element('button', { ariaLabel: name, title: name, onclick: () => goToRow(row) }, canvas),
  };
}

export function setUpGallery(): void {
  const page = new Signal(0);
  const [previous, next] = ['gallery-previous', 'gallery-next'].map(byId<HTMLButtonElement>);
  let crops: Crop[] = [];
  let side = 0;

  const markSelected = (): void =>
    crops.forEach(({ row, button }) => (button.ariaCurrent = String(row === state.selected.value)));
  const drawAll = updater(async (signal) => {
    const [shown, cells] = [state.shown.value, state.cells.value];
    if (shown && cells) await Promise.all(crops.map((crop) => drawCrop(shown.ctx, shown.slide, cells, crop, signal)));
  });
  const layOut = (): void => {
    const cells = state.cells.value;
    const [first, all] = [page.value * PAGE, cells?.count ? cells.table.rowCount : 0];
    crops = cells
      ? Array.from({ length: clamp(all - first, 0, PAGE) }, (_, i) => createCrop(cells, rowAt(first + i), side))
      : [];
    byId('gallery').replaceChildren(...crops.map(({ button }) => button));
    if (all === 0) byId('gallery').append(element('p', { className: 'hint' }, 'No cells to show.'));
    byId('gallery-range').textContent = all > 0 ? `${formatCount(first + 1)}–${formatCount(first + crops.length)}` : '';
    previous.disabled = first === 0;
    next.disabled = first + PAGE >= all;
    markSelected();
    drawAll();
  };

  watch([state.cells], () => (side = state.cells.value ? sideFor(state.cells.value) : 0));
  watch([state.cells, state.order], () => page.set(0));
  watch([state.cells, state.order, page], layOut);
  watch([state.channels, state.shown], drawAll);
  watch([state.selected], () => {
    if (state.selected.value !== NO_ROW) page.set(Math.floor(selectedPlace() / PAGE));
    markSelected();
  });
  previous.onclick = () => page.set(page.value - 1);
  next.onclick = () => page.set(page.value + 1);
}
