import { checkInteger, invalidArgument } from '../../core/checks.js';
import { CytotileError } from '../../core/errors.js';
import { Limiter } from '../../core/limiter.js';
import { clamp, range } from '../../core/math.js';
import { ARRAY_TYPES, copyOverlap, createPixels, planeOf } from '../../core/pixels.js';
import type { DType, Pixels, Size } from '../../core/pixels.js';
import { checkRequest, type PixelSize, type TileRequest, type TileSource } from '../../core/source.js';
import { pixelSizeOf, toMicrometres } from '../../io/images/metadata.js';
import { SharedCache } from '../tiles/shared-cache.js';

/** An index on each axis other than x and y, such as `{ c: 1, z: 0, t: 0 }`. */
export type VivSelection = Record<string, number>;

interface VivTile extends Size {
  data: ArrayLike<number>;
}

/** What is used of Viv's `PixelSource`. */
export interface VivPixelSource {
  shape: readonly number[];
  labels: readonly string[];
  dtype: string;
  tileSize: number;
  meta?: {
    physicalSizes?: Record<string, { size: number; unit: string } | undefined>;
    photometricInterpretation?: number;
  };
  getTile(request: { x: number; y: number; selection: never; signal?: AbortSignal }): Promise<VivTile>;
}

export interface VivSourceOptions {
  /** One for each channel; axes left out are 0. Default: every `c`. An interleaved RGB image takes one, for all three. */
  selections?: readonly VivSelection[];
  channelNames?: readonly string[];
  /** Default: the loader's. */
  pixelSize?: PixelSize;
}

/** Viv's loaders keep nothing, and windows with halos meet each tile several times. */
const CACHE_BYTES = 2 ** 26;
const READS_AT_ONCE = 8;
const YCBCR = 6;

function checkLoader(levels: readonly VivPixelSource[]): void {
  const isSource = (level: VivPixelSource): boolean =>
    typeof level?.getTile === 'function' && level.labels?.includes('x') && level.labels.includes('y');
  if (levels.length === 0 || !levels.every(isSource))
    throw invalidArgument(
      'loader',
      levels[0],
      "Viv's pixel sources: the `data` of what loadOmeTiff or loadOmeZarr gives",
    );
  levels.forEach(({ tileSize }, i) => checkInteger(`loader[${i}].tileSize`, tileSize, 1));
}

function lengthOf({ shape, labels }: VivPixelSource, axis: string): number {
  return shape[labels.indexOf(axis)] ?? 1;
}

function dtypeFor({ dtype }: VivPixelSource): DType {
  const name = dtype === 'Float64' ? 'float32' : String(dtype).toLowerCase();
  if (Object.hasOwn(ARRAY_TYPES, name)) return name as DType;
  throw new CytotileError('unsupported-format', `The loader's pixels are ${dtype}; integers may have up to 32 bits.`);
}

function completeSelections(base: VivPixelSource, given: VivSourceOptions['selections']): VivSelection[] {
  const axes = base.labels.slice(0, base.labels.indexOf('y'));
  const selections = given ?? (axes.includes('c') ? range(lengthOf(base, 'c')).map((c) => ({ c })) : [{}]);
  if (!Array.isArray(selections) || selections.length === 0)
    throw invalidArgument('selections', selections, 'a list such as [{ c: 0 }, { c: 1 }]');
  return selections.map((selection: VivSelection, i) => {
    for (const [axis, index] of Object.entries(selection ?? {}))
      checkInteger(`selections[${i}].${axis}`, index, 0, axes.includes(axis) ? lengthOf(base, axis) - 1 : 0);
    return Object.fromEntries(axes.map((axis) => [axis, selection?.[axis] ?? 0]));
  });
}

/** An alpha sample is dropped. */
function splitColors({ data, width, height }: VivTile, result: Pixels): void {
  const samples = data.length / (width * height);
  for (let channel = 0; channel < 3; channel++) {
    const plane = planeOf(result, channel);
    for (let i = 0; i < plane.length; i++) plane[i] = data[samples * i + channel];
  }
}

/** Viv leaves the pixels of JPEG tiles as they are stored, and converts them in its shader. */
function convertYcbcr(pixels: Pixels): void {
  const [red, green, blue] = range(3).map((channel) => planeOf(pixels, channel));
  const toByte = (value: number): number => clamp(Math.round(value), 0, 255);
  for (let i = 0; i < red.length; i++) {
    const [luma, cb, cr] = [red[i], green[i] - 128, blue[i] - 128];
    red[i] = toByte(luma + 1.402 * cr);
    green[i] = toByte(luma - 0.344136 * cb - 0.714136 * cr);
    blue[i] = toByte(luma + 1.772 * cb);
  }
}

function pixelSizeIn({ meta }: VivPixelSource): PixelSize | undefined {
  const [x, y] = ['x', 'y'].map((axis) => meta?.physicalSizes?.[axis]);
  return pixelSizeOf(toMicrometres(x?.size ?? NaN, x?.unit), toMicrometres(y?.size ?? NaN, y?.unit));
}

/**
 * Viv's pixel sources, full resolution first, as a source to analyse. 64-bit floats become 32-bit.
 *
 * @example
 * const { data: loader } = await loadOmeTiff(url);
 * const nuclei = vivSource(loader, { selections: [{ c: 0, z: 3 }] });
 */
export function vivSource(
  loader: VivPixelSource | readonly VivPixelSource[],
  options: VivSourceOptions = {},
): TileSource & { isRgb: boolean } {
  const levels = [loader].flat();
  checkLoader(levels);
  const [base] = levels;
  const dtype = dtypeFor(base);
  const isRgb = base.labels.at(-1) !== 'x';
  const selections = completeSelections(base, options.selections ?? (isRgb ? [{}] : undefined));
  if (isRgb && selections.length > 1) throw invalidArgument('selections', selections, 'a list of one for an RGB image');
  const channels = isRgb ? 3 : selections.length;
  const { channelNames = isRgb ? ['red', 'green', 'blue'] : undefined } = options;
  if (channelNames && channelNames.length !== channels)
    throw invalidArgument('channelNames', channelNames, `a list of ${channels} names`);

  const cache = new SharedCache<Pixels>(CACHE_BYTES, ({ data }) => data.byteLength);
  const reads = new Limiter(READS_AT_ONCE);
  const readTile = ({ level, signal }: TileRequest, x: number, y: number, selected: number): Promise<Pixels> => {
    const load = async (signal: AbortSignal): Promise<Pixels> => {
      const tile = await levels[level].getTile({ x, y, selection: selections[selected] as never, signal });
      const pixels = createPixels(dtype, tile, isRgb ? 3 : 1);
      if (isRgb) splitColors(tile, pixels);
      else pixels.data.set(tile.data);
      if (isRgb && base.meta?.photometricInterpretation === YCBCR) convertYcbcr(pixels);
      return pixels;
    };
    return cache.get(`${level}/${x}/${y}/${selected}`, (signal) => reads.run(() => load(signal), signal), signal);
  };
  const source: TileSource & { isRgb: boolean } = {
    levels: levels.map((level) => ({ width: lengthOf(level, 'x'), height: lengthOf(level, 'y') })),
    channels,
    dtype,
    isRgb,
    channelNames,
    pixelSize: options.pixelSize ?? pixelSizeIn(base),
    tileSize: { width: base.tileSize, height: base.tileSize },
    async read(request) {
      checkRequest(source, request);
      const wanted = request.channels ?? range(channels);
      const result = createPixels(dtype, request, wanted.length);
      const side = levels[request.level].tileSize;
      const across = (start: number, length: number): number[] =>
        range(length && Math.ceil((start + length) / side) - Math.floor(start / side)).map(
          (i) => Math.floor(start / side) + i,
        );
      const copy = async (x: number, y: number, channel: number, place: number): Promise<void> => {
        const tile = await readTile(request, x, y, isRgb ? 0 : channel);
        const from = { ...tile, data: planeOf(tile, isRgb ? channel : 0), channels: 1 };
        const to = { ...result, data: planeOf(result, place), channels: 1 };
        copyOverlap(from, { x: x * side, y: y * side, width: tile.width, height: tile.height }, to, request);
      };
      const columns = across(request.x, request.width);
      const copyRow = (y: number): Promise<void>[] =>
        columns.flatMap((x) => wanted.map((channel, place) => copy(x, y, channel, place)));
      await Promise.all(across(request.y, request.height).flatMap(copyRow));
      return result;
    },
  };
  return source;
}
