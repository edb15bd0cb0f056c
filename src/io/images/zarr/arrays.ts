import * as zarr from 'zarrita';
import {
  ARRAY_TYPES,
  bytesPerElement,
  dtypeOf,
  type DType,
  type PixelArray,
  type Pixels,
} from '../../../core/pixels.js';
import type { ByteSource } from '../../bytes/byte-source.js';
import type { Folder } from '../../bytes/folder.js';
import { inflate } from '../codecs/deflate.js';
import { decodeBlosc, decodeLz4, decodeZstd } from '../codecs/numcodecs.js';
import type { ChunkGrid } from '../image-file.js';
import { product } from '../metadata.js';
import { checkChunkBytes, checkLimit, damaged, IMAGE_LIMITS, unsupported } from '../problems.js';
import { narrowIntegers } from '../samples.js';
import { asList, asObject, joinPath, readJson, type Json } from './groups.js';

export interface ZarrArray {
  shape: number[];
  dtype: DType;
  dimensionNames?: unknown[];
  /** The plane at `position`, whose entries for the x, y and channel axes are ignored. `c` is -1 if there is none. */
  grids(axes: { x: number; y: number; c: number }, position: number[]): ChunkGrid[];
}

const NARROWED: Record<string, DType | undefined> = {
  bool: 'uint8',
  int64: 'int32',
  uint64: 'uint32',
  float64: 'float32',
};
const SHARDS_KEPT = 16;

const EXPANDERS: Record<string, (bytes: Uint8Array, capacity: number) => Promise<Uint8Array>> = {
  blosc: decodeBlosc,
  zstd: decodeZstd,
  lz4: decodeLz4,
  zlib: inflate,
  gzip: (bytes, capacity) => inflate(bytes, capacity, 'gzip'),
};

export async function openArray(
  folder: Folder,
  path: string,
  version: 2 | 3,
  signal?: AbortSignal,
): Promise<ZarrArray> {
  const { name } = folder;
  const metadataPath = joinPath(folder, path, version === 2 ? '.zarray' : 'zarr.json');
  const metadata = await readJson(folder, metadataPath, signal);
  if (!metadata) throw damaged(name, `${metadataPath} is missing`);
  const type = String(metadata.dtype ?? metadata.data_type);
  if (!/^([<>|]?(b1|[iu][1248]|f[48])|bool|u?int(8|16|32|64)|float(32|64))$/.test(type)) {
    throw unsupported(name, `holds samples of type ${type.slice(0, 40)}`, 'Save it as integers or as float32');
  }
  const bounded = new TextEncoder().encode(JSON.stringify(withBoundedCodecs(name, metadata)));
  const store = storeOf(folder, path, bounded);
  const array = await (version === 2
    ? zarr.open.v2(store, { kind: 'array', attrs: false })
    : zarr.open.v3(store, { kind: 'array' }));
  const { shape, chunks } = array;
  const isShape = (lengths: unknown): boolean =>
    Array.isArray(lengths) && lengths.length === shape.length && lengths.every((n) => Number.isSafeInteger(n) && n > 0);
  if (!isShape(shape) || !isShape(chunks)) throw damaged(name, `${metadataPath} gives an invalid shape`);
  const dtype = NARROWED[array.dtype] ?? (array.dtype as DType);
  checkChunkBytes(name, product(chunks) * (array.dtype.endsWith('64') ? 8 : bytesPerElement(dtype)));

  function grids({ x, y, c }: { x: number; y: number; c: number }, position: number[]): ChunkGrid[] {
    const [channels, perChunk] = c < 0 ? [1, 1] : [shape[c], chunks[c]];
    checkLimit(name, 'channels', channels, IMAGE_LIMITS.channels);
    return Array.from({ length: Math.ceil(channels / perChunk) }, (_, group) => {
      const count = Math.min(perChunk, channels - group * perChunk);
      async function load(column: number, row: number, signal: AbortSignal): Promise<Pixels> {
        const place = { [x]: column, [y]: row, [c]: group };
        const index = chunks.map((length, axis) => place[axis] ?? Math.floor(position[axis] / length));
        const { data, stride } = await array.getChunk(index, { signal }).catch((error: unknown) => {
          // zarrita says which codec failed, and the codec says why.
          throw zarr.isZarritaError(error, 'CodecPipelineError') ? error.cause : error;
        });
        if (data.length !== product(chunks))
          throw damaged(name, `chunk ${index.join('.')} of ${path} has the wrong size`);
        const start = chunks.reduce(
          (sum, length, axis) => sum + (axis in place ? 0 : (position[axis] % length) * stride[axis]),
          0,
        );
        const width = Math.min(chunks[x], shape[x] - column * chunks[x]);
        const height = Math.min(chunks[y], shape[y] - row * chunks[y]);
        const samples = toPixelArray(name, data, dtype);
        return gather(samples, start, [stride[c] ?? 0, stride[y], stride[x]], { width, height, channels: count });
      }
      return { chunk: { width: chunks[x], height: chunks[y] }, channels: count, load };
    });
  }
  return { shape, dtype, dimensionNames: array.dimensionNames, grids };
}

/** zarrita's decompressors expand without limit, so the metadata is pointed at ours, under names of their own. */
function withBoundedCodecs(name: string, metadata: Json): Json {
  const rename = (codec: unknown, key: 'id' | 'name', depth = 0): Json => {
    const { [key]: id, configuration } = asObject(codec);
    const plain = String(id).replace(/^numcodecs\./, '');
    if (plain === 'sharding_indexed' && depth === 0) {
      const codecs = asList(asObject(configuration).codecs).map((inner) => rename(inner, key, 1));
      return { name: id, configuration: { ...asObject(configuration), codecs } };
    }
    if (!Object.hasOwn(EXPANDERS, plain)) {
      if (zarr.registry.has(plain) || zarr.registry.has(`numcodecs.${plain}`) || plain === 'fixedscaleoffset')
        return asObject(codec);
      throw unsupported(name, `uses the codec "${plain.slice(0, 40)}"`, 'Save it with Blosc, Zstandard or gzip');
    }
    const fromConfig = (_: unknown, { shape }: { shape: number[] }): object => ({
      kind: 'bytes_to_bytes',
      decode: (bytes: Uint8Array) =>
        EXPANDERS[plain](bytes, Math.min(8 * product(shape), IMAGE_LIMITS.chunkBytes) + 64),
    });
    // zarrita looks up the codecs of Zarr 2 with a prefix.
    for (const prefix of ['', 'numcodecs.'])
      zarr.registry.set(`${prefix}cytotile.${plain}`, async () => ({ fromConfig }) as never);
    return { [key]: `cytotile.${plain}` };
  };
  if (metadata.codecs) return { ...metadata, codecs: asList(metadata.codecs).map((codec) => rename(codec, 'name')) };
  const filters = asList(metadata.filters).map((filter) => rename(filter, 'id'));
  return { ...metadata, filters, compressor: metadata.compressor ? rename(metadata.compressor, 'id') : null };
}

/** A store whose root is the array. */
function storeOf(folder: Folder, path: string, metadata: Uint8Array): zarr.AsyncReadable {
  const shards = new Map<string, Promise<ByteSource | undefined>>();
  /** Opening a URL costs a request and closing it frees nothing, so remote shards stay open. */
  function openShard(key: string, signal?: AbortSignal): Promise<ByteSource | undefined> {
    const opening = shards.get(key) ?? folder.open(joinPath(folder, path, key), signal);
    if (folder.isRemote) shards.set(key, opening);
    if (shards.size > SHARDS_KEPT) shards.delete(shards.keys().next().value as string);
    opening.catch(() => shards.delete(key));
    return opening;
  }
  return {
    async get(key, options) {
      if (key === '/.zarray' || key === '/zarr.json') return metadata;
      return folder.load(joinPath(folder, path, key), IMAGE_LIMITS.chunkBytes, options?.signal);
    },
    async getRange(key, range, options) {
      const shard = await openShard(key, options?.signal);
      if (!shard) return undefined;
      try {
        const [offset, length] =
          'suffixLength' in range
            ? [Math.max(0, shard.size - range.suffixLength), range.suffixLength]
            : [range.offset, range.length];
        if (offset + length > shard.size)
          throw damaged(folder.name, `the shard ${path}${key} is cut short or has a wrong index`);
        checkChunkBytes(folder.name, length);
        return await shard.read(offset, length, options?.signal);
      } finally {
        if (!folder.isRemote) await shard.close();
      }
    },
  };
}

function toPixelArray(name: string, data: unknown, dtype: DType): PixelArray {
  if (data instanceof zarr.BoolArray) return new Uint8Array(data.buffer, data.byteOffset, data.length);
  if (data instanceof Float64Array) return new Float32Array(data);
  return dtypeOf(data) ? (data as PixelArray) : narrowIntegers(name, data as ArrayBufferView, dtype);
}

/** One plane of a chunk, whatever the order of its axes. */
function gather(samples: PixelArray, start: number, strides: number[], shape: Omit<Pixels, 'data'>): Pixels {
  const { width, height, channels } = shape;
  const [channelStep, rowStep, step] = strides;
  const isInOrder = step === 1 && rowStep === width && (channels === 1 || channelStep === width * height);
  if (isInOrder && samples.length === width * height * channels) return { ...shape, data: samples };
  const data = new ARRAY_TYPES[dtypeOf(samples)](width * height * channels);
  for (let channel = 0, to = 0; channel < channels; channel++) {
    for (let row = 0; row < height; row++, to += width) {
      const from = start + channel * channelStep + row * rowStep;
      if (step === 1) data.set(samples.subarray(from, from + width), to);
      else for (let i = 0; i < width; i++) data[to + i] = samples[from + i * step];
    }
  }
  return { ...shape, data };
}
