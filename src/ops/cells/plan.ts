import type { CellLayout } from '../../core/cell-batch.js';
import { checkInteger, invalidArgument } from '../../core/checks.js';
import { CytotileError } from '../../core/errors.js';
import { LabelMap } from '../../core/label-map.js';
import { roundHalfToEven } from '../../core/math.js';
import type { Rect } from '../../core/pixels.js';
import { shuffled } from '../../core/random.js';
import { checkLimits, type Limits } from '../intensity/normalize.js';
import { checkFractions } from '../intensity/order-statistics.js';
import { labelSet } from '../labels/labels.js';
import type { Measurements } from '../measure/measurements.js';

export interface ExtractOptions {
  /** The side of a cell's picture: even, up to 1,024. Default 128. */
  size?: number;
  /** The quantiles that each channel of each cell is scaled between, or false to divide by the type's maximum. Default [0.001, 0.999]. */
  normalize?: Limits | boolean;
  /** Extract cells near the border too, with zeros beyond it, instead of listing them in `skipped`. Default false. */
  pad?: boolean;
  /** Only these labels. */
  ids?: Iterable<number>;
  /** Only this many cells, drawn at random from those that can be extracted. */
  sample?: number;
  /** Of the sample. Default 42. */
  seed?: number;
}

export type WindowFormat = Pick<CellLayout, 'size' | 'normalize'>;
export type CellChoice = Pick<CellLayout, 'ids' | 'centroidX' | 'centroidY' | 'skipped'>;

/** For each cell: the left and top of its window, and its id. */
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

function rowsOfIds({ label }: Measurements, ids: Iterable<number>): Uint32Array {
  const rows = LabelMap.from(label);
  return labelSet('ids', ids)
    .labels()
    .map((id) => {
      if (!rows.has(id))
        throw new CytotileError('invalid-argument', `ids has ${id}, which has no pixel in the first mask.`);
      return rows.get(id, 0);
    });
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
  const wanted = options.ids ? rowsOfIds(cells, options.ids) : label.map((_, row) => row);
  const fitting = wanted.filter(fits);
  const rows =
    options.sample === undefined
      ? fitting
      : shuffled(fitting, options.seed ?? 42)
          .slice(0, options.sample)
          .sort();
  return {
    ids: rows.map((row) => label[row]),
    centroidX: new Float64Array(rows.length).map((_, i) => centroidX[rows[i]]),
    centroidY: new Float64Array(rows.length).map((_, i) => centroidY[rows[i]]),
    skipped: wanted.filter((row) => !fits(row)).map((row) => label[row]),
  };
}

export function windowsOf({ ids, centroidX, centroidY }: CellChoice, size: number): Windows {
  const windows = new Int32Array(3 * ids.length);
  ids.forEach((id, i) =>
    windows.set([roundHalfToEven(centroidX[i]) - size / 2, roundHalfToEven(centroidY[i]) - size / 2, id], 3 * i),
  );
  return windows;
}
