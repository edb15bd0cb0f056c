import { positionIn } from '../core/math.js';
import { yieldToEventLoop } from '../core/progress.js';
import { createColumns, listColumns, mapColumns, writeRow, type MeasuredColumns } from '../ops/measure/columns.js';
import type { LabelSums } from '../ops/measure/sums.js';

/** The rows of some sums that are complete. */
export interface Finished {
  sums: LabelSums;
  rows: number[];
}

function resize(columns: MeasuredColumns, length: number): MeasuredColumns {
  return mapColumns(columns, (values) => {
    // A view saves a copy, unless it would keep much more alive.
    if (length <= values.length && 2 * length >= values.length) return values.subarray(0, length);
    const resized = values instanceof Uint32Array ? new Uint32Array(length) : new Float64Array(length);
    resized.set(values.subarray(0, length));
    return resized;
  });
}

async function sortByLabel(columns: MeasuredColumns): Promise<void> {
  const rows = columns.label.slice();
  columns.label.sort();
  await yieldToEventLoop();
  for (let at = 0; at < rows.length; at++) rows[at] = positionIn(columns.label, rows[at]);
  const sorted = new Float64Array(rows.length);
  for (const values of listColumns(columns)) {
    await yieldToEventLoop();
    for (let at = 0; at < rows.length; at++) sorted[rows[at]] = values[at];
    values.set(sorted);
  }
}

/**
 * Joins at least one batch into a table sorted by label. Each row is written straight into its columns and those are
 * sorted in place, so that a large table is not in memory twice.
 */
export async function collectColumns(batches: AsyncIterable<Finished>, expectedRows = 0): Promise<MeasuredColumns> {
  let columns = undefined as unknown as MeasuredColumns;
  let count = 0;
  for await (const { sums, rows } of batches) {
    columns ??= createColumns(expectedRows, sums);
    // Sums that come in several batches need room only once.
    const wanted = Math.max(count + sums.label.length, Math.ceil(1.5 * count));
    if (count + rows.length > columns.label.length) columns = resize(columns, wanted);
    for (const row of rows) writeRow(columns, count++, sums, row);
  }
  const table = resize(columns, count);
  await sortByLabel(table);
  return table;
}
