import { joinArrays } from '../core/growing-array.js';
import type { Rect } from '../core/pixels.js';
import type { TileSource } from '../core/source.js';
import type { Runs } from '../ops/labels/runs.js';
import { checkOutlineOptions, type Outline, type OutlineOptions } from '../ops/polygons/vectorize.js';
import type { Context } from '../runtime/context.js';
import { regionOf, type SlideOptions } from './run/options.js';
import { Runner } from './run/runner.js';
import { traitsOf } from './run/traits.js';
import { checkOneChannel } from './sources/derive.js';
import type { TracedPieces } from './tasks/outline-tasks.js';

/**
 * `vectorize` for a slide of any size: the same features, in batches as they are finished. A piece that crosses seams
 * comes whole, after the last row of tiles that it reaches.
 */
export async function* vectorizeSlide(
  ctx: Context,
  labels: TileSource,
  slideOptions: OutlineOptions & SlideOptions = {},
): AsyncGenerator<Outline[]> {
  checkOneChannel('labels', labels);
  const { minArea, origin, classes, smooth, signal } = slideOptions;
  const options = { minArea, origin, classes, smooth };
  checkOutlineOptions(options);
  const area = regionOf(labels, slideOptions);
  const runner = await Runner.create(ctx, slideOptions, area);
  const pass = runner.pass(labels, area, { bytesPerPixel: 24 });
  const outlineTile = async (tile: Rect, stop: AbortSignal): Promise<TracedPieces> => {
    if (traitsOf(labels).mayHaveLabels?.(tile) === false) return { features: [], open: new Uint32Array() };
    const tiles = await runner.plans([labels], tile, stop);
    // Tracing is serial, so stored labels gain nothing from the GPU.
    return runner[tiles[0].op === 'pixels' ? 'runOnHost' : 'run']('outlineTile', { tiles, tile, options }, stop);
  };

  let open: Runs[] = [];
  for await (const [traced, tile] of runner.tiles('Tracing outlines', pass, outlineTile)) {
    if (traced.features.length > 0) yield traced.features;
    open.push(traced.open);
    if (!pass.grid.endsRow(tile)) continue;
    const args = { runs: joinArrays(Uint32Array, open), seam: pass.grid.seamBelow(tile) - 1, options };
    const stitched = await runner.runOnHost('stitchRuns', args, signal);
    open = [stitched.open];
    if (stitched.features.length > 0) yield stitched.features;
  }
}
