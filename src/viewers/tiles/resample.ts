// Viewers want levels that halve exactly. This makes any window of such a level from the levels that a source has.
import { throwIfAborted } from '../../core/errors.js';
import { clamp, countAtMost } from '../../core/math.js';
import { createPixels, intersect, planeOf, rectOf, type Pixels, type Rect, type Size } from '../../core/pixels.js';
import { yieldToEventLoop } from '../../core/progress.js';
import { downsampleOf, type TileSource } from '../../core/source.js';
import type { Context } from '../../runtime/context.js';
import type { ComputeOptions } from '../../slide/run/options.js';
import { bytesPerPixel, chooseTileSize } from '../../slide/run/tile-size.js';
import { traitsOf } from '../../slide/run/traits.js';
import { readWindow } from '../../slide/sources/image-source.js';

export interface ResampleOptions extends ComputeOptions {
  /** Otherwise each pixel is the one under its centre. */
  average: boolean;
  signal?: AbortSignal;
}

/** Along one axis, pixel i of the result is made of the pixels from `starts[i]` up to `ends[i]`. */
interface Spans {
  starts: Int32Array;
  ends: Int32Array;
}

/** Scanners' levels of 4.0003× stand in for 4×. */
const NEARLY = 1.05;
const SKIPS_BETWEEN_PAUSES = 1024;

/** The coarsest level that has the detail for `downsample`. */
export function levelFor(source: TileSource, downsample: number): number {
  const fits = ({ width, height }: Size, level: number): boolean =>
    width * height > 0 && downsampleOf(source, level) <= NEARLY * downsample;
  return Math.max(0, source.levels.findLastIndex(fits));
}

function spansOf(first: number, count: number, step: number, size: number, average: boolean): Spans {
  const starts = new Int32Array(count);
  const ends = new Int32Array(count);
  for (let i = 0; i < count; i++) {
    const start = average ? Math.round((first + i) * step) : Math.floor((first + i + 0.5) * step);
    starts[i] = clamp(start, 0, size - 1);
    ends[i] = clamp(average ? Math.round((first + i + 1) * step) : 0, starts[i] + 1, size);
  }
  return { starts, ends };
}

/** The range of spans that reach into the `length` pixels from `from` on. */
function touching({ starts, ends }: Spans, from: number, length: number): [number, number] {
  return [countAtMost(ends, from), countAtMost(starts, from + length - 1)];
}

function* piecesOf(area: Rect, { width, height }: Size): Generator<Rect> {
  const [right, bottom] = [area.x + area.width, area.y + area.height];
  // An area that fits one piece is read at once; others are cut where the file's chunks are.
  if (area.width <= width && area.height <= height) return yield area;
  for (let y = area.y - (area.y % height); y < bottom; y += height) {
    for (let x = area.x - (area.x % width); x < right; x += width) yield intersect({ x, y, width, height }, area);
  }
}

function addPiece(sums: Float64Array, columns: Spans, rows: Spans, pixels: Pixels, piece: Rect): void {
  const [width, height] = [columns.starts.length, rows.starts.length];
  const [left, right] = touching(columns, piece.x, piece.width);
  const [top, bottom] = touching(rows, piece.y, piece.height);
  const starts = columns.starts.map((x) => Math.max(x - piece.x, 0));
  const ends = columns.ends.map((x) => Math.min(x - piece.x, piece.width));
  for (let channel = 0; channel < pixels.channels; channel++) {
    const plane = planeOf(pixels, channel);
    for (let row = top; row < bottom; row++) {
      const target = (channel * height + row) * width;
      const end = Math.min(rows.ends[row] - piece.y, piece.height);
      for (let y = Math.max(rows.starts[row] - piece.y, 0); y < end; y++) {
        for (let column = left, line = y * piece.width; column < right; column++) {
          let sum = 0;
          for (let x = starts[column]; x < ends[column]; x++) sum += plane[line + x];
          sums[target + column] += sum;
        }
      }
    }
  }
}

function divide(sums: Float64Array, columns: Spans, rows: Spans, { data, width, height, channels }: Pixels): void {
  const isInteger = !(data instanceof Float32Array);
  for (let line = 0, i = 0; line < channels * height; line++) {
    const rowCount = rows.ends[line % height] - rows.starts[line % height];
    for (let x = 0; x < width; x++, i++) {
      const mean = sums[i] / (rowCount * (columns.ends[x] - columns.starts[x]));
      data[i] = isInteger ? Math.floor(mean + 0.5) : mean;
    }
  }
}

/** A window of the source reduced `downsample` times. However much of the source it covers, one piece is in memory. */
export async function readResampled(
  ctx: Context,
  source: TileSource,
  window: Rect,
  downsample: number,
  { average, signal, workers, retries }: ResampleOptions,
): Promise<Pixels> {
  const level = levelFor(source, downsample);
  const size = source.levels[level];
  const step = downsample / downsampleOf(source, level);
  const read = (rect: Rect): Promise<Pixels> =>
    readWindow(ctx, source, { ...rect, level, signal }, { workers, retries });
  const inside = intersect(window, rectOf(size));
  if (step === 1 && inside.width === window.width && inside.height === window.height) return read(window);

  const columns = spansOf(window.x, window.width, step, size.width, average);
  const rows = spansOf(window.y, window.height, step, size.height, average);
  const [x, y] = [columns.starts[0], rows.starts[0]];
  const area = { x, y, width: columns.ends[window.width - 1] - x, height: rows.ends[window.height - 1] - y };
  const cost = { bytesPerPixel: bytesPerPixel(source), preferredSide: source.channels > 4 ? 512 : 1024 };
  const mayHaveLabels = level === 0 ? traitsOf(source).mayHaveLabels : undefined;
  const sums = new Float64Array(window.width * window.height * source.channels);
  let skipped = 0;
  for (const piece of piecesOf(area, chooseTileSize(source, area, cost, {}))) {
    if (mayHaveLabels?.(piece) !== false) addPiece(sums, columns, rows, await read(piece), piece);
    else if (++skipped % SKIPS_BETWEEN_PAUSES !== 0) continue;
    await yieldToEventLoop();
    throwIfAborted(signal);
  }
  const result = createPixels(source.dtype, window, source.channels);
  divide(sums, columns, rows, result);
  return result;
}
