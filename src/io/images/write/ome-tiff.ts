import { checkChoice, checkInteger, invalidArgument } from '../../../core/checks.js';
import { CytotileError, throwIfAborted } from '../../../core/errors.js';
import { LIMITS } from '../../../core/limits.js';
import { mapInOrder } from '../../../core/pipeline.js';
import { ARRAY_TYPES, bytesPerElement, cropPixels, dtypeOf, intersect, rectOf, viewAs } from '../../../core/pixels.js';
import type { Pixels, Rect, Size } from '../../../core/pixels.js';
import type { ProgressOptions } from '../../../core/progress.js';
import { checkPixelSize, type PixelSize, type Tile, type TileRequest, type TileSource } from '../../../core/source.js';
import { DEFAULT_RETRIES, readTile } from '../../../slide/run/read-tile.js';
import { writeAtomically, type Destination, type Sink } from '../../output/sink.js';
import { deflate } from '../codecs/deflate.js';
import { IMAGE_LIMITS } from '../problems.js';
import { deinterleave } from '../samples.js';
import { checkPixels, isInterleavedRgba } from './check-pixels.js';
import { encodeDirectories, type OmePlan, type WrittenLevel } from './ome-metadata.js';
import { encodeHeader, HEADER_BYTES } from './tiff-directory.js';

export interface OmeTiffOptions extends ProgressOptions {
  /** By default the source's, as is `pixelSize`. */
  channelNames?: readonly string[];
  /** Micrometres a pixel. */
  pixelSize?: number | PixelSize;
  /** The side of the file's tiles: a multiple of 16, by default 512. */
  tileSize?: number;
  compression?: 'deflate' | 'none';
  /** Also writes the source's smaller levels, as SubIFDs. */
  pyramid?: boolean;
  /** Writes 3 or 4 channels as a colour picture. By default, true for a colour image file and for ImageData. */
  rgb?: boolean;
  /** Writes BigTIFF even if the file stays under 4 GiB. */
  bigTiff?: boolean;
  /** How many windows are being read at once; by default 3. */
  concurrency?: number;
}

interface EncodedTile {
  page: number;
  index: number;
  bytes: Uint8Array;
}

const SMALLEST_WINDOW = 1024;
const LARGEST_WINDOW = 4096;
const WINDOW_BYTES = 2 ** 26;
const TILES_COMPRESSED_AT_ONCE = 8;

/**
 * Writes a tiled OME-TIFF, reading each pixel of a source once and holding only a few windows of it.
 * The destination must allow going back, so a plain stream is refused before any pixel is read.
 */
export async function writeOmeTiff(
  destination: Destination,
  image: TileSource | Tile,
  options: OmeTiffOptions = {},
): Promise<void> {
  const source = toSource(image);
  const plan = planFor(source, options);
  const concurrency = checkInteger('concurrency', options.concurrency ?? 3, 1, 64);
  const levels = (options.pyramid ? source.levels : source.levels.slice(0, 1)).map((size) => emptyLevel(plan, size));
  throwIfAborted(options.signal);
  await writeAtomically(destination, async (sink) => {
    await sink.write(new Uint8Array(HEADER_BYTES));
    await sink.writeAt(0, encodeHeader(0, false));
    await writeTiles(sink, source, plan, levels, { ...options, concurrency });
    // Directories start on a word.
    if (sink.position % 2) await sink.write(new Uint8Array(1));
    const classic = options.bigTiff ? undefined : encodeDirectories(plan, levels, sink.position, false);
    const fits = classic !== undefined && sink.position + classic.bytes.length < 2 ** 32;
    const { bytes, first } = fits ? classic : encodeDirectories(plan, levels, sink.position, true);
    await sink.write(bytes);
    await sink.writeAt(0, encodeHeader(first, !fits));
    throwIfAborted(options.signal);
  });
}

function toSource(image: TileSource | Tile): TileSource & { isRgb?: boolean } {
  if (Array.isArray((image as TileSource | undefined)?.levels)) return image as TileSource;
  const given = checkPixels('image', image as Tile);
  const isRgb = isInterleavedRgba(image as Tile) && given.channels === 4;
  const pixels = isRgb ? deinterleave(viewAs('uint8', given.data), given, 4) : given;
  const { width, height, channels, data } = pixels;
  return {
    levels: [{ width, height }],
    channels,
    dtype: dtypeOf(data),
    isRgb,
    read: async (rect) => cropPixels(pixels, rect),
  };
}

function planFor(source: TileSource & { isRgb?: boolean }, options: OmeTiffOptions): OmePlan {
  const { tileSize: tile = 512, compression = 'deflate', channelNames = source.channelNames } = options;
  const channels = checkInteger('image channels', source.channels, 1, IMAGE_LIMITS.channels);
  checkInteger('the number of levels', source.levels.length, 1, IMAGE_LIMITS.levels);
  if (checkInteger('tileSize', tile, 16, LARGEST_WINDOW) % 16)
    throw invalidArgument('tileSize', tile, 'a multiple of 16');
  const areNames = Array.isArray(channelNames) && channelNames.every((name) => typeof name === 'string');
  if (channelNames && !(areNames && channelNames.length === channels)) {
    throw invalidArgument('channelNames', channelNames, `a list of ${channels} names, one for each channel`);
  }
  // A colour page cannot name its samples.
  const rgb = options.rgb ?? (!!source.isRgb && !options.channelNames);
  if (rgb && channels !== 3 && channels !== 4)
    throw invalidArgument('rgb', rgb, `false for an image of ${channels} channels`);
  return {
    dtype: checkChoice('image dtype', source.dtype, Object.keys(ARRAY_TYPES) as TileSource['dtype'][]),
    channels,
    samplesPerPage: rgb ? channels : 1,
    channelNames,
    pixelSize: checkPixelSize(options.pixelSize ?? source.pixelSize),
    tile,
    isCompressed: checkChoice('compression', compression, ['deflate', 'none']) === 'deflate',
  };
}

function emptyLevel({ tile, channels, samplesPerPage }: OmePlan, { width, height }: Size): WrittenLevel {
  checkInteger('image width', width, 1, 2 ** 31 - 1);
  checkInteger('image height', height, 1, 2 ** 31 - 1);
  const tiles = Math.ceil(width / tile) * Math.ceil(height / tile);
  if (8 * tiles > IMAGE_LIMITS.metadataBytes) {
    throw new CytotileError(
      'limit-exceeded',
      `A ${width} × ${height} image needs ${tiles} tiles. Give a larger tileSize.`,
    );
  }
  const lists = (): Float64Array[] => Array.from({ length: channels / samplesPerPage }, () => new Float64Array(tiles));
  return { width, height, offsets: lists(), counts: lists() };
}

/** Whole tiles of the file, covering a chunk of the source if memory allows. */
function windowSize({ tileSize }: TileSource, { tile, channels, dtype }: OmePlan): Size {
  const side = (chunk = 0): number =>
    tile * Math.ceil(Math.min(Math.max(chunk, SMALLEST_WINDOW), LARGEST_WINDOW) / tile);
  const size = { width: side(tileSize?.width), height: side(tileSize?.height) };
  const most = Math.min(LIMITS.pixels, WINDOW_BYTES / (channels * bytesPerElement(dtype)));
  while (size.width * size.height > most && Math.max(size.width, size.height) > tile) {
    size[size.width > size.height ? 'width' : 'height'] -= tile;
  }
  return size;
}

function* cellsOf({ width, height }: Size, step: Size): Generator<Rect> {
  for (let y = 0; y < height; y += step.height) {
    for (let x = 0; x < width; x += step.width) yield intersect({ x, y, ...step }, rectOf({ width, height }));
  }
}

/** Windows are written in order, whichever is ready first, so the same image always gives the same file. */
async function writeTiles(
  sink: Sink,
  source: TileSource,
  plan: OmePlan,
  levels: WrittenLevel[],
  { concurrency, signal, onProgress }: ProgressOptions & { concurrency: number },
): Promise<void> {
  const step = windowSize(source, plan);
  const windows = levels.flatMap((size, level) => [...cellsOf(size, step)].map((rect) => ({ ...rect, level })));
  const encode = (window: TileRequest, stop: AbortSignal): Promise<EncodedTile[]> =>
    encodeWindow(source, plan, { ...window, signal: stop });
  let done = 0;
  for await (const tiles of mapInOrder(windows, encode, () => concurrency, signal)) {
    const { offsets, counts } = levels[windows[done++].level];
    for (const { page, index, bytes } of tiles) {
      offsets[page][index] = sink.position;
      counts[page][index] = bytes.length;
      await sink.write(bytes);
    }
    onProgress?.({ stage: 'Writing tiles', done, total: windows.length });
  }
}

async function encodeWindow(source: TileSource, plan: OmePlan, request: TileRequest): Promise<EncodedTile[]> {
  const { tile, channels, samplesPerPage } = plan;
  const window = await readTile(source, request, DEFAULT_RETRIES);
  const across = Math.ceil(source.levels[request.level].width / tile);
  const jobs = [...cellsOf(window, { width: tile, height: tile })].flatMap((rect) =>
    Array.from({ length: channels / samplesPerPage }, (_, page) => async (): Promise<EncodedTile> => {
      const raw = tileBytes(window, rect, page, plan);
      const index = ((request.y + rect.y) / tile) * across + (request.x + rect.x) / tile;
      return { page, index, bytes: plan.isCompressed ? await deflate(raw) : raw };
    }),
  );
  const tiles: EncodedTile[] = [];
  while (jobs.length > 0) {
    throwIfAborted(request.signal);
    tiles.push(...(await Promise.all(jobs.splice(0, TILES_COMPRESSED_AT_ONCE).map((job) => job()))));
  }
  return tiles;
}

/** One tile of one page, padded with zeros to its full size. */
function tileBytes(
  window: Pixels,
  rect: Rect,
  page: number,
  { tile, dtype, samplesPerPage }: OmePlan,
): Uint8Array<ArrayBuffer> {
  const samples = new ARRAY_TYPES[dtype](tile * tile * samplesPerPage);
  const { data } = window;
  for (let sample = 0; sample < samplesPerPage; sample++) {
    for (let row = 0; row < rect.height; row++) {
      const from = ((page + sample) * window.height + rect.y + row) * window.width + rect.x;
      const to = row * tile * samplesPerPage + sample;
      if (samplesPerPage === 1) samples.set(data.subarray(from, from + rect.width), to);
      else for (let x = 0; x < rect.width; x++) samples[to + x * samplesPerPage] = data[from + x];
    }
  }
  return new Uint8Array(samples.buffer as ArrayBuffer);
}
