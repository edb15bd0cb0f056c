import { throwIfAborted } from '../../core/errors.js';
import { pacer } from '../../core/pacer.js';
import type { ProgressOptions } from '../../core/progress.js';
import type { Table } from '../../core/table.js';
import { writeAtomically, type Destination } from '../output/sink.js';
import { checkTable } from './check-table.js';

const CHUNK_CHARACTERS = 2 ** 15;

export interface WriteCsvOptions extends ProgressOptions {
  /** Begins the file with a byte-order mark, without which Excel misreads letters such as µ. Default: false. */
  byteOrderMark?: boolean;
}

function cellText(value: string | number | null | undefined): string {
  if (typeof value === 'number') return Number.isNaN(value) ? '' : String(value);
  if (!value) return '';
  const text = /^([\t\r]|\s*[=+\-@＝＋－＠])/.test(value) ? `'${value}` : value;
  // Semicolons and tabs too, since a spreadsheet may split there and find a formula behind.
  return /[",;\t\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** A row of one empty cell is quoted, or readers would take it for a blank line. */
const line = (cells: string): string => `${cells || '""'}\n`;

/**
 * Writes UTF-8 with commas. Numbers have the digits that read back the same; NaN and null are empty. Text that a
 * spreadsheet would run as a formula gets an apostrophe in front.
 */
export async function writeCsv(destination: Destination, table: Table, options: WriteCsvOptions = {}): Promise<void> {
  checkTable('table', table);
  throwIfAborted(options.signal);
  const { rowCount } = table;
  const columns = table.columns.map(({ values }) => values);
  const pace = pacer('Writing the table', options);
  const encoder = new TextEncoder();
  const bytes = new Uint8Array(4 * CHUNK_CHARACTERS);
  await writeAtomically(destination, async (sink) => {
    let text =
      (options.byteOrderMark ? '\ufeff' : '') + line(table.columns.map(({ name }) => cellText(name)).join(','));
    let row = 0;
    do {
      for (; row < rowCount && text.length < CHUNK_CHARACTERS; row++) {
        let cells = cellText(columns[0][row]);
        for (let i = 1; i < columns.length; i++) cells += `,${cellText(columns[i][row])}`;
        text += line(cells);
      }
      while (text) {
        const { read, written } = encoder.encodeInto(text, bytes);
        await sink.write(bytes.subarray(0, written));
        text = text.slice(read);
      }
      await pace(row, rowCount);
    } while (row < rowCount);
  });
}
