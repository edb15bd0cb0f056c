import { toTable } from 'cytotile';
import type { Column, Context, Measurements, PackedPolygons, Rect, Table, TileSource, Workers } from 'cytotile';
import { measureSlide } from 'cytotile/slide';
import { formatCount } from '../format.js';
import { letPageBreathe, type Job, type JobBody } from '../jobs.js';
import { NO_ROW, workersFor } from '../state.js';
import type { Slide } from './slide.js';

/** Where a slide's cells are, before they are measured. */
export interface Outlined {
  labels: TileSource;
  /** The outline of label n is feature n − 1. Absent if there are only labels. */
  polygons?: PackedPolygons;
  /** The part of the slide that was analysed, if not all of it. */
  region?: Rect;
  /** The labels are computed again at every read, so they can be shown only from near. */
  isLazy?: boolean;
  /** Sentences on where the cells came from, and what was left out. */
  notes: string[];
}

export interface Cells extends Outlined {
  /** One row for each label, ascending; also for outlines that cover no pixel. */
  table: Table;
  /** The rows that have pixels. */
  count: number;
  hasClasses: boolean;
  /** What was done, such as "measured", where, and how long it took. */
  verb: string;
  backend: Context['backend'];
  seconds: number;
  /** Does the same again, on the back end that is then chosen. */
  repeat: JobBody;
}

const GREY_WEIGHTS = [0.2125, 0.7154, 0.0721];
const WHITE: Partial<Record<TileSource['dtype'], number>> = { uint8: 255, uint16: 65535 };
const ROWS_A_TURN = 2 ** 19;
const FIRST_COLUMNS = [/^id$/, /^class$/, /^area/, /^mean_/, /./];

export function workersOf({ region, labels }: Outlined): Workers {
  return workersFor(region ?? labels.levels[0]);
}

async function greyOf(means: Column[], white: number): Promise<Float64Array> {
  const [red, green, blue] = means.map(({ values }) => values as Float64Array);
  const [r, g, b] = GREY_WEIGHTS.map((weight) => weight / white);
  const grey = new Float64Array(red.length);
  for (let first = 0; first < grey.length; first += ROWS_A_TURN) {
    await letPageBreathe();
    const end = Math.min(grey.length, first + ROWS_A_TURN);
    for (let row = first; row < end; row++) grey[row] = r * red[row] + g * green[row] + b * blue[row];
  }
  return grey;
}

async function tabulate(measured: Measurements, { source, channelNames, isRgb }: Slide): Promise<Table> {
  const { rowCount, columns } = await toTable(measured, { channelNames, pixelSize: source.pixelSize });
  if (isRgb) {
    const means = columns.filter(({ name }) => name.startsWith('mean_'));
    columns.unshift({ name: 'mean_grey', values: await greyOf(means, WHITE[source.dtype] ?? 1) });
  }
  const rank = ({ name }: Column): number => FIRST_COLUMNS.findIndex((pattern) => pattern.test(name));
  return { rowCount, columns: columns.sort((a, b) => rank(a) - rank(b)) };
}

/** Measures outlined cells, taking the progress bar from `from` to its end. */
export async function measureCells(
  ctx: Context,
  slide: Slide,
  outlined: Outlined,
  job: Job,
  from = 0,
): Promise<Omit<Cells, 'verb' | 'seconds' | 'repeat'>> {
  const options = { ...job.step('Measuring', from), region: outlined.region, workers: workersOf(outlined) };
  const measured = await measureSlide(ctx, outlined.labels, slide.source, options);
  const table = await tabulate(measured, slide);
  await letPageBreathe();
  const notes = [...outlined.notes];
  const missing = measured.uncovered.label.length;
  if (missing > 0) {
    notes.push(
      `No pixel is covered by ${formatCount(missing, 'outline')} (outside the image, too small, or hidden by others), listed with an area of 0.`,
    );
  }
  const hasClasses = outlined.polygons?.classes.some((name) => name !== null) ?? false;
  return {
    ...outlined,
    notes,
    table,
    count: measured.count,
    hasClasses,
    backend: ctx.backend,
  };
}

export function column<T extends Column['values'] = Float64Array>({ table }: Cells, name: string): NoInfer<T> {
  const found = table.columns.find((each) => each.name === name);
  if (!found) throw new Error(`The table has no column ${name}.`);
  return found.values as T;
}

export function measurementNames(cells: Cells | null): string[] {
  return cells?.table.columns.filter(({ values }) => values instanceof Float64Array).map(({ name }) => name) ?? [];
}

export function rowOfLabel(cells: Cells, label: number): number {
  const labels = column<Uint32Array>(cells, 'label');
  let [low, high] = [0, labels.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (labels[middle] < label) low = middle + 1;
    else high = middle;
  }
  return labels[low] === label ? low : NO_ROW;
}

/** Null for no row, and for a cell without pixels. */
export function boxOf(cells: Cells, row: number): Rect | null {
  const [x, y, right, bottom] = ['min_x', 'min_y', 'max_x', 'max_y'].map((name) => column(cells, name)[row]);
  return right > x ? { x, y, width: right - x, height: bottom - y } : null;
}

export function nameOfCell(cells: Cells, row: number): string {
  return `Cell ${column<Column['values']>(cells, 'id')[row]}`;
}
