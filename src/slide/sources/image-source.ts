import { CytotileError } from '../../core/errors.js';
import { cropPixels, dtypeOf, type Pixels, type Size } from '../../core/pixels.js';
import { checkRequest, type Level, type TileRequest, type TileSource } from '../../core/source.js';
import type { Context } from '../../runtime/context.js';
import { toPixels, type PlainImage } from '../../runtime/image-input.js';
import { Raster } from '../../runtime/raster.js';
import type { ComputeOptions } from '../run/options.js';
import { checkSource } from '../run/read-tile.js';
import { Runner } from '../run/runner.js';

/** Levels that halve until one fits a viewer's tile. */
export function halvingLevels({ width, height }: Size): Level[] {
  const levels = [{ width, height, downsample: 1 }];
  for (let downsample = 2; Math.max(width, height) > 128 * downsample; downsample *= 2) {
    levels.push({ width: Math.ceil(width / downsample), height: Math.ceil(height / downsample), downsample });
  }
  return levels;
}

/** An image in memory as a source of one level. It is not copied. */
export function imageSource(
  image: PlainImage | ImageData | ImageBitmap,
  about: Pick<TileSource, 'channelNames' | 'pixelSize'> = {},
): TileSource {
  // Its memory goes back to the pool when it is disposed.
  if (image instanceof Raster)
    throw new CytotileError('invalid-image', 'image is the result of an operation. Pass what its read() gives.');
  const pixels = toPixels('image', image);
  const source: TileSource = {
    levels: [{ width: pixels.width, height: pixels.height }],
    channels: pixels.channels,
    dtype: dtypeOf(pixels.data),
    channelNames: about.channelNames,
    pixelSize: about.pixelSize,
    async read(request) {
      checkRequest(source, request);
      return cropPixels(pixels, request);
    },
  };
  return source;
}

/** Reads one window of any source as the slide functions do: checked, retried, and decoded in a worker if it can be. */
export async function readWindow(
  ctx: Context,
  source: TileSource,
  request: TileRequest,
  options: ComputeOptions = {},
): Promise<Pixels> {
  checkSource('source', source);
  return (await Runner.create(ctx, options)).read(source, request);
}
