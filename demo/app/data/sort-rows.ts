import type { Column } from 'cytotile';

/** The rows in the order of one column. Rows without a value come last either way, and equal ones keep their order. */
export function sortRows(values: Column['values'], descending: boolean): Uint32Array {
  let keys: Float64Array;
  if (Array.isArray(values) && values.some((value) => typeof value === 'string')) {
    const { compare } = new Intl.Collator('en', { numeric: true });
    const names = [...new Set(values)].filter((value) => value !== null).sort(compare);
    const ranks = new Map(names.map((name, rank) => [name, rank]));
    keys = Float64Array.from(values, (value) => ranks.get(value) ?? NaN);
  } else {
    keys = Float64Array.from(values as ArrayLike<number | null>, (value) => value ?? NaN);
  }
  keys = keys.map((key) => (Number.isNaN(key) ? Infinity : descending ? -key : key));
  return new Uint32Array(keys.length).map((_, row) => row).sort((a, b) => keys[a] - keys[b] || a - b);
}
