import type { Compression } from '../../core/cell-batch.js';
import { invalidArgument } from '../../core/checks.js';
import { CellExtraction } from '../../slide/cells/extraction.js';
import type { Destination } from '../output/sink.js';
import { writeEncodedCells, type FlushOptions } from './write-encoded-cells.js';

export interface H5scOptions extends FlushOptions {
  /** Default `lzf`. */
  compression?: Compression;
}

/**
 * Runs an extraction into scPortrait's `.h5sc` format, with the cells in order of label, and gives the file's size. The
 * destination must allow going back, which a pipe or a plain stream does not.
 */
export async function writeH5sc(
  destination: Destination,
  cells: CellExtraction,
  options: H5scOptions = {},
): Promise<{ bytes: number }> {
  if (!(cells instanceof CellExtraction))
    throw invalidArgument('cells', cells, 'the awaited result of extractSlideCells');
  const { compression = 'lzf' } = options;
  const batches = cells.encoded(compression);
  return writeEncodedCells(destination, { layout: cells.layout, compression, batches, order: cells.order }, options);
}
