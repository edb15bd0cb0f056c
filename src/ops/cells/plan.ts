import type { CellLayout } from '../../core/cell-batch.js';
import { checkInteger, checkNumber, describe, invalidArgument } from '../../core/checks.js';
import { CytotileError } from '../../core/errors.js';
import { roundHalfToEven } from '../../core/math.js';
import type { Rect } from '../../core/pixels.js';
import { shuffled } from '../../core/random.js';
import { checkLimits, type Limits } from '../intensity/normalize.js';
import { checkFractions } from '../intensity/order-statistics.js';
import type { Measurements } from '../measure/measurements.js';

export interface ExtractOptions {
  /** The side of a cell's picture: even, up to 1,024. Default 128. */
  size?: number;
  /** The quantiles that each channel of each cell is scaled between, or false to divide by the type's maximum. Default [0.001, 0.999]. */
  normalize?: Limits | boolean;
  /** Extract cells near the border too, with zeros beyond it, instead of listing them in `skipped`. Default false. */
  pad?: boolean;
  /** Only the cells with these ids, as `measure` gives them: a polygon's own, or else the label. */
  ids?: Iterable<string | number>;
  /** Only this many cells, drawn at random from those that can be extracted. */
  sample?: number;
  /** Of the sample. Default 42. */
  seed?: number;
}

export type WindowFormat = Pick<CellLayout, 'size' | 'normalize'>;
export type CellChoice = Pick<CellLayout, 'label' | 'id' | 'class' | 'centroidX' | 'centroidY' | 'skipped'>;

/** For each cell: the left and top of its window, and its label. */
export type Windows = Int32Array;

export function checkFormat({ size = 128, normalize = true, sample = 0, seed = 42 }: ExtractOptions): WindowFormat {
  if (checkInteger('size', size, 2, 1024) % 2 !== 0) throw invalidArgument('size', size, 'even');
  checkInteger('sample', sample, 0);
  checkInteger('seed', seed);
  if (typeof normalize === 'boolean') return { size, normalize: normalize && [0.001, 0.999] };
  return { size, normalize: checkLimits('normalize', checkFractions('normalize', normalize)) };
}

export function checkMaskCount(count: number): void {
  if (count !== 1 && count !== 2) throw invalidArgument('The number of masks', count, '1 or 2');
}

/** As text, since a file may give a number for an id that a user types. */
export function listIds(ids: Iterable<string | number>): Set<string> {
  if (typeof ids !== 'object' || !ids?.[Symbol.iterator]) throw invalidArgument('ids', ids, 'a list of ids');
  return new Set(Array.from(ids, (id, i) => String(typeof id === 'string' ? id : checkNumber(`ids[${i}]`, id))));
}

function rowsOfIds({ label, id }: Measurements, wanted: Set<string>): Uint32Array {
  const rows = label.map((_, row) => row).filter((row) => wanted.has(String(id[row])));
  const found = new Set(Array.from(rows, (row) => String(id[row])));
  const missing = [...wanted].find((each) => !found.has(each));
  if (missing === undefined) return rows;
  throw new CytotileError(
    'invalid-argument',
    `ids has ${describe(missing)}, but no cell of the first mask has that id.`,
  );
}

/** Picks the cells to extract, ascending. */
export function chooseCells(
  cells: Measurements,
  { x, y, width, height }: Rect,
  size: number,
  options: ExtractOptions,
): CellChoice {
  const { label, centroidX, centroidY } = cells;
  const within = (centre: number, extent: number): boolean => size / 2 < centre && centre < extent - size / 2;
  const fits = (row: number): boolean =>
    options.pad === true ||
    (within(roundHalfToEven(centroidX[row]) - x, width) && within(roundHalfToEven(centroidY[row]) - y, height));
  const wanted = options.ids ? rowsOfIds(cells, listIds(options.ids)) : label.map((_, row) => row);
  const fitting = wanted.filter(fits);
  const rows =
    options.sample === undefined
      ? fitting
      : shuffled(fitting, options.seed ?? 42)
          .slice(0, options.sample)
          .sort();
  return {
    label: rows.map((row) => label[row]),
    id: Array.from(rows, (row) => cells.id[row]),
    class: Array.from(rows, (row) => cells.class[row]),
    centroidX: new Float64Array(rows.length).map((_, i) => centroidX[rows[i]]),
    centroidY: new Float64Array(rows.length).map((_, i) => centroidY[rows[i]]),
    skipped: wanted.filter((row) => !fits(row)).map((row) => label[row]),
  };
}

export function windowsOf({ label, centroidX, centroidY }: CellChoice, size: number): Windows {
  const windows = new Int32Array(3 * label.length);
  label.forEach((own, i) =>
    windows.set([roundHalfToEven(centroidX[i]) - size / 2, roundHalfToEven(centroidY[i]) - size / 2, own], 3 * i),
  );
  return windows;
}
