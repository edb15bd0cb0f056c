import { ARRAY_TYPES, createPixels, dtypeOf, type DType, type PixelArray, type Pixels } from '../../../core/pixels.js';
import type { Folder } from '../../bytes/folder.js';
import type { ChunkGrid } from '../image-file.js';
import { product } from '../metadata.js';
import { checkLimit, damaged, IMAGE_LIMITS } from '../problems.js';
import { parseArrayMetadata } from './array-metadata.js';
import { createSampleDecoder } from './chunk-codecs.js';
import { createChunkStore } from './chunk-store.js';
import { joinPath, readJson } from './groups.js';

export interface ZarrArray {
  shape: number[];
  dtype: DType;
  dimensionNames?: unknown[];
  /** The plane at `position`, whose entries for the x, y and channel axes are ignored. `c` is -1 if there is none. */
  grids(axes: { x: number; y: number; c: number }, position: number[]): ChunkGrid[];
}

export async function openArray(
  folder: Folder,
  path: string,
  version: 2 | 3,
  signal?: AbortSignal,
): Promise<ZarrArray> {
  const { name } = folder;
  const metadataPath = joinPath(folder, path, version === 2 ? '.zarray' : 'zarr.json');
  const json = await readJson(folder, metadataPath, signal);
  if (!json) throw damaged(name, `${metadataPath} is missing`);
  const array = parseArrayMetadata(name, json, version);
  const { shape, chunks, strides, dtype, fill, dimensionNames } = array;
  const store = createChunkStore(folder, path, array);
  const decode = createSampleDecoder(name, array);

  const grids: ZarrArray['grids'] = ({ x, y, c }, position) => {
    const [allChannels, perChunk] = c < 0 ? [1, 1] : [shape[c], chunks[c]];
    checkLimit(name, 'channels', allChannels, IMAGE_LIMITS.channels);
    return Array.from({ length: Math.ceil(allChannels / perChunk) }, (_, group) => {
      const channels = Math.min(perChunk, allChannels - group * perChunk);
      async function load(column: number, row: number, signal: AbortSignal): Promise<Pixels | undefined> {
        const place = { [x]: column, [y]: row, [c]: group };
        const width = Math.min(chunks[x], shape[x] - column * chunks[x]);
        const height = Math.min(chunks[y], shape[y] - row * chunks[y]);
        const bytes = await store(
          chunks.map((length, axis) => place[axis] ?? Math.floor(position[axis] / length)),
          signal,
        );
        if (!bytes && fill === 0) return undefined;
        if (!bytes) {
          const filled = createPixels(dtype, { width, height }, channels);
          filled.data.fill(fill);
          return filled;
        }
        const start = chunks.reduce(
          (sum, length, axis) => sum + (axis in place ? 0 : (position[axis] % length) * strides[axis]),
          0,
        );
        return gather(await decode(bytes), start, [strides[c] ?? 0, strides[y], strides[x]], {
          width,
          height,
          channels,
        });
      }
      return {
        chunk: { width: chunks[x], height: chunks[y] },
        channels,
        load,
        storedBytes: product(chunks) * array.sampleBytes,
      };
    });
  };
  return { shape, dtype, dimensionNames, grids };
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
