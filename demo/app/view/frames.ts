// The rectangles on the picture: what was analysed, the selected cell, and the region that the user draws.
import type { Rect } from 'cytotile';
import type { Position } from 'cytotile/openseadragon';
import { boxOf } from '../data/cells.js';
import { byId, element } from '../dom.js';
import { formatSize } from '../format.js';
import { withMargin } from '../numbers.js';
import { watch } from '../signal.js';
import { state } from '../state.js';
import { toSlide, toViewport, viewer } from './viewer.js';

/** Gives a function that moves a frame, or hides it. */
export function frame(kind: 'analysed' | 'selected' | 'region'): (rect?: Rect | null) => void {
  const box = element('div', { className: `frame ${kind}` });
  let current: Rect | null | undefined;
  const place = (): void => {
    box.hidden = !current || !state.shown.value;
    if (!current) return;
    const { x, y, width, height } = viewer.viewport.viewportToViewerElementRectangle(toViewport(current));
    box.style.cssText = `left: ${x}px; top: ${y}px; width: ${width}px; height: ${height}px`;
  };
  byId('viewer').append(box);
  viewer.addHandler('viewport-change', place);
  viewer.addHandler('after-resize', place);
  watch([state.shown], place);
  return (rect) => {
    current = rect;
    place();
  };
}

export function isDrawing(): boolean {
  return byId('draw').ariaPressed === 'true';
}

function describeRegion(): void {
  const region = state.region.value;
  const drawn = region ? `Region: ${formatSize(region)} at ${region.x}, ${region.y}` : '';
  byId('region-text').textContent = isDrawing() ? 'Drag a rectangle on the picture.' : drawn;
}

function setDrawing(on: boolean): void {
  byId('draw').ariaPressed = String(on);
  byId('viewer').classList.toggle('drawing', on);
  describeRegion();
}

function setUpDrawing(): void {
  let anchor: Position | undefined;
  byId('draw').onclick = () => {
    state.region.set(null);
    setDrawing(!isDrawing());
    if (isDrawing()) byId('stage').scrollIntoView({ block: 'nearest' });
  };
  addEventListener('keydown', ({ key }) => key === 'Escape' && setDrawing(false));
  viewer.addHandler('canvas-press', ({ position }) => void (anchor = toSlide(position)));
  viewer.addHandler('canvas-drag', (event) => {
    const size = state.slide.value?.source.levels[0];
    if (!isDrawing() || !anchor || !size) return;
    event.preventDefaultAction = true;
    const corner = toSlide(event.position);
    const [x, right] = [anchor.x, corner.x].map(Math.round).sort((a, b) => a - b);
    const [y, bottom] = [anchor.y, corner.y].map(Math.round).sort((a, b) => a - b);
    const region = withMargin({ x, y, width: right - x, height: bottom - y }, 0, size);
    state.region.set(region.width * region.height > 0 ? region : null);
  });
  viewer.addHandler('canvas-drag-end', (event) => {
    if (!isDrawing()) return;
    event.preventDefaultAction = true;
    setDrawing(false);
  });
}

export function setUpFrames(): void {
  const [analysed, region, selected] = [frame('analysed'), frame('region'), frame('selected')];
  watch([state.cells, state.selected, state.region, state.preview], () => {
    const cells = state.preview.value ? null : state.cells.value;
    analysed(cells?.region);
    selected(cells && boxOf(cells, state.selected.value));
    region(state.region.value);
    describeRegion();
  });
  setUpDrawing();
}
