// All that the parts of the page share. Each part watches what it shows.
import { createWorkerPool } from 'cytotile/slide';
import type { ChannelStyle, Context, Rect, Size, Workers } from 'cytotile';
import type { Cells } from './data/cells.js';
import type { SegmentSettings } from './data/segment.js';
import type { Slide } from './data/slide.js';
import { Signal } from './signal.js';

export type OverlayMode = 'outlines' | 'fills' | 'class' | 'measurement' | 'distance' | 'voronoi' | 'atoms' | 'none';

export const NO_ROW = -1;

export const state = {
  ctx: new Signal<Context | null>(null),
  slide: new Signal<Slide | null>(null),
  /** The slide, once the viewer has it and layers can go on top. */
  shown: new Signal<{ ctx: Context; slide: Slide } | null>(null),
  channels: new Signal<ChannelStyle[]>([]),
  segmentation: new Signal<SegmentSettings | null>(null),
  preview: new Signal(false),
  region: new Signal<Rect | null>(null),
  cells: new Signal<Cells | null>(null),
  /** The rows as the table is sorted; null for their own order. */
  order: new Signal<Uint32Array | null>(null),
  selected: new Signal(NO_ROW),
  overlay: new Signal<OverlayMode>('class'),
  measurement: new Signal('area'),
  opacity: new Signal(1),
  /** What has happened besides the result, such as a cancelled run. */
  notice: new Signal(''),
  busy: new Signal(false),
};

export function setCells(cells: Cells | null): void {
  state.selected.set(NO_ROW);
  state.order.set(null);
  state.cells.set(cells);
}

export function context(): Context {
  if (!state.ctx.value) throw new Error('The back end is still starting. Try again in a moment.');
  return state.ctx.value;
}

const cores = Math.min(navigator.hardwareConcurrency || 2, 8);

/** The picture has threads of its own, so that its tiles do not queue behind those of a long run. */
export const viewWorkers = createWorkerPool(Math.ceil(cores / 2));
export const jobWorkers = createWorkerPool(cores);

/** Work on a few million pixels is done sooner than more threads start. */
export function workersFor({ width, height }: Size): Workers {
  return width * height > 2_500_000 ? jobWorkers : viewWorkers;
}
