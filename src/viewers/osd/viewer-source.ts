import { CytotileError, messageOf } from '../../core/errors.js';
import { Limiter } from '../../core/limiter.js';
import { intersect, rectOf, type Pixels, type Rect } from '../../core/pixels.js';
import { checkRequest, type Level, type TileRequest, type TileSource } from '../../core/source.js';
import { toPixels } from '../../runtime/image-input.js';
import { SharedCache } from '../tiles/shared-cache.js';
import { downloadTile, type Download } from './download.js';
import { createCanvas, freeCanvas } from './draw-tile.js';
import { slideOf } from './frame.js';
import type { TiledImage, Viewer } from './internals.js';
import { sourceBehind } from './tile-source.js';

/** Enough that windows with halos do not download their neighbours' tiles again. */
const CACHE_BYTES = 2 ** 26;
const DOWNLOADS_AT_ONCE = 8;

function levelsOf({ source }: TiledImage): Level[] {
  const levels: Level[] = [];
  for (let level = source.maxLevel; level >= source.minLevel; level--) {
    const downsample = source.getLevelScale(source.maxLevel) / source.getLevelScale(level);
    const reduce = (size: number): number => Math.ceil(size / downsample - 1e-6);
    levels.push({ width: reduce(source.dimensions.x), height: reduce(source.dimensions.y), downsample });
    const { x: columns, y: rows } = source.getNumTiles(level);
    if (columns * rows === 1 && Math.max(source.dimensions.x, source.dimensions.y) <= 512 * downsample) break;
  }
  return levels;
}

/** Draws the part of a tile that is its own, `core`, which starts `inset` pixels into the picture. */
async function drawCore(canvas: CanvasRenderingContext2D, tile: Download, inset: number[], core: Rect): Promise<void> {
  const picture = tile instanceof Blob || tile instanceof ImageData ? await createImageBitmap(tile) : tile;
  // Some servers round a level's size down, and some pad its last tiles.
  const width = Math.min(core.width, picture.width - inset[0]);
  const height = Math.min(core.height, picture.height - inset[1]);
  canvas.drawImage(picture, inset[0], inset[1], width, height, core.x, core.y, core.width, core.height);
  if (picture !== tile) (picture as ImageBitmap).close();
}

function readCanvas(canvas: CanvasRenderingContext2D): Pixels {
  try {
    return toPixels('The window', canvas.getImageData(0, 0, canvas.canvas.width, canvas.canvas.height));
  } catch (cause) {
    if (!(cause instanceof DOMException) || cause.name !== 'SecurityError') throw cause;
    const remedy = 'Open it with crossOriginPolicy: "Anonymous", from a server that allows CORS';
    throw new CytotileError('invalid-image', `The viewer's image may not be read: ${messageOf(cause)} ${remedy}.`, {
      cause,
    });
  }
}

/**
 * What a viewer has open, as a source to analyse: a Deep Zoom, IIIF or plain image as 8-bit RGB, at full resolution
 * whatever is in view. One of our own sources is given back as it is. Of a viewer, the lowest image is taken.
 *
 * @example
 * const gray = graySource(ctx, viewerSource(viewer));
 */
export function viewerSource(from: Viewer | TiledImage): TileSource {
  const image = (from as TiledImage)?.getContentSize === undefined ? slideOf(from as Viewer) : (from as TiledImage);
  const own = sourceBehind(image);
  if (own) return own;

  const { source: pyramid } = image;
  const cache = new SharedCache<Download>(CACHE_BYTES, (tile) =>
    'size' in tile ? tile.size : 4 * tile.width * tile.height,
  );
  const downloads = new Limiter(DOWNLOADS_AT_ONCE);
  const drawTile = async (
    canvas: CanvasRenderingContext2D,
    request: TileRequest,
    x: number,
    y: number,
  ): Promise<void> => {
    const level = pyramid.maxLevel - request.level;
    if (!pyramid.tileExists(level, x, y)) return;
    const load = (signal: AbortSignal): Promise<Download> =>
      downloads.run(() => downloadTile(image, level, x, y, signal), signal);
    const tile = await cache.get(`${level}/${x}/${y}`, load, request.signal);
    const [width, height] = [pyramid.getTileWidth(level), pyramid.getTileHeight(level)];
    const core = intersect({ x: x * width, y: y * height, width, height }, rectOf(source.levels[request.level]));
    const inset = [x, y].map((index) => (index > 0 ? pyramid.tileOverlap : 0));
    await drawCore(canvas, tile, inset, { ...core, x: core.x - request.x, y: core.y - request.y });
  };
  const source: TileSource = {
    levels: levelsOf(image),
    channels: 3,
    dtype: 'uint8',
    channelNames: ['red', 'green', 'blue'],
    async read(request) {
      checkRequest(source, request);
      const { x, y, width, height } = request;
      if (width * height === 0) return { data: new Uint8Array(0), width, height, channels: 3 };
      const level = pyramid.maxLevel - request.level;
      const [tileWidth, tileHeight] = [pyramid.getTileWidth(level), pyramid.getTileHeight(level)];
      const canvas = createCanvas(request, { willReadFrequently: true });
      canvas.imageSmoothingEnabled = false;
      try {
        const drawing: Promise<void>[] = [];
        for (let row = Math.floor(y / tileHeight); row * tileHeight < y + height; row++) {
          for (let column = Math.floor(x / tileWidth); column * tileWidth < x + width; column++)
            drawing.push(drawTile(canvas, request, column, row));
        }
        await Promise.all(drawing);
        return readCanvas(canvas);
      } finally {
        freeCanvas(canvas);
      }
    },
  };
  return source;
}
