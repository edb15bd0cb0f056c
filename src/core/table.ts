export interface Column {
  name: string;
  /** NaN and null mean "no value". */
  values: Float64Array | Uint32Array | readonly (string | number | null)[];
}

/** Named columns of equal length, as files and spreadsheets hold them. */
export interface Table {
  rowCount: number;
  columns: Column[];
}
