import { CytotileError } from '../../core/errors.js';
import type { Size } from '../../core/pixels.js';
import { toImageBitmap } from '../../ops/draw/present.js';
import type { TileRenderer } from '../tiles/options.js';
import type { TileIndex, Tiles } from '../tiles/tiles.js';

export function createCanvas(
  { width, height }: Size,
  settings?: CanvasRenderingContext2DSettings,
): CanvasRenderingContext2D {
  const canvas = Object.assign(document.createElement('canvas'), { width, height }).getContext('2d', settings);
  if (canvas) return canvas;
  throw new CytotileError('out-of-memory', `There is no memory for a canvas of ${width} × ${height}.`);
}

/** Frees the memory now, rather than at the next garbage collection. */
export function freeCanvas({ canvas }: CanvasRenderingContext2D): void {
  canvas.width = canvas.height = 0;
}

/** One tile on a canvas of its own. A `downsample` below 1 enlarges part of a full-resolution tile, pixel for pixel. */
export async function drawTile(
  tiles: Tiles,
  index: TileIndex,
  render: TileRenderer | undefined,
  signal: AbortSignal,
): Promise<CanvasRenderingContext2D> {
  const zoom = Math.max(1, 1 / index.downsample);
  const rect = tiles.rectOf(index);
  const [column, row] = [Math.floor(index.column / zoom), Math.floor(index.row / zoom)];
  const whole = await tiles.read({ downsample: index.downsample * zoom, column, row }, signal);
  const [x, y] = [Math.floor(rect.x / zoom), Math.floor(rect.y / zoom)];
  const [right, bottom] = [Math.ceil((rect.x + rect.width) / zoom), Math.ceil((rect.y + rect.height) / zoom)];
  const patch = zoom === 1 ? whole : tiles.narrow(whole, { x, y, width: right - x, height: bottom - y });
  const bitmap = await tiles.render(patch, render, toImageBitmap, signal);
  try {
    const { window } = patch;
    const canvas = createCanvas(rect);
    canvas.imageSmoothingEnabled = false;
    canvas.drawImage(
      bitmap,
      window.x * zoom - rect.x,
      window.y * zoom - rect.y,
      window.width * zoom,
      window.height * zoom,
    );
    return canvas;
  } finally {
    bitmap.close();
  }
}
