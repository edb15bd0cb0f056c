import { GrowingArray } from '../core/growing-array.js';
import { positionIn } from '../core/math.js';
import { yieldToEventLoop } from '../core/progress.js';
import type { Measurements } from '../ops/measure/measurements.js';

/** The shape columns, then those of each channel. */
function groupsOf(cells: Measurements): Record<string, unknown>[] {
  return [cells, ...cells.channels] as unknown as Record<string, unknown>[];
}

function* numericColumns(cells: Measurements): Generator<[Record<string, unknown>, string, Float64Array]> {
  for (const group of groupsOf(cells)) {
    for (const [name, values] of Object.entries(group)) if (values instanceof Float64Array) yield [group, name, values];
  }
}

/**
 * Joins at least one batch into a table sorted by label, apart from its ids and classes. Each batch is copied as it
 * comes and the columns are sorted in place, so that a large table is never in memory twice.
 */
export async function collectColumns(batches: AsyncIterable<Measurements>, expectedRows = 0): Promise<Measurements> {
  const arrived = new GrowingArray(Uint32Array, expectedRows);
  const columns: GrowingArray<Float64Array>[] = [];
  let table = undefined as unknown as Measurements;
  for await (table of batches) {
    arrived.append(table.label);
    [...numericColumns(table)].forEach(([, , values], i) =>
      (columns[i] ??= new GrowingArray(Float64Array, expectedRows)).append(values),
    );
  }

  const label = arrived.view().toSorted();
  await yieldToEventLoop();
  const rows = arrived.view();
  for (let at = 0; at < rows.length; at++) rows[at] = positionIn(label, rows[at]);
  const sorted = new Float64Array(rows.length);
  for (const [i, [group, name]] of [...numericColumns(table)].entries()) {
    await yieldToEventLoop();
    const values = columns[i].view();
    for (let at = 0; at < rows.length; at++) sorted[rows[at]] = values[at];
    values.set(sorted);
    group[name] = 2 * values.byteLength < values.buffer.byteLength ? values.slice() : values;
  }
  return { ...table, label, count: label.length };
}
