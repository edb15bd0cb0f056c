import { createPixels, viewAs, type Pixels, type Size } from '../../core/pixels.js';
import type { ByteSource } from '../bytes/byte-source.js';
import { joinBytes } from '../bytes/http.js';
import { latin1 } from '../bytes/latin1.js';
import { crc32 } from './codecs/crc32.js';
import { inflate } from './codecs/deflate.js';
import type { ChunkGrid, PlaneChoice, StoredImage } from './image-file.js';
import { pixelSizeFromResolution, viewOf } from './metadata.js';
import { checkChunkBytes, damaged, onlyPlane, truncated } from './problems.js';
import { swapBytes, unpackBits } from './samples.js';

interface Header extends Size {
  bits: number;
  channels: number;
  interlaced: boolean;
}

const PALETTE = 3;
const COLOUR_TYPES: Record<number, { channels: number; depths: number[] } | undefined> = {
  0: { channels: 1, depths: [1, 2, 4, 8, 16] },
  2: { channels: 3, depths: [8, 16] },
  3: { channels: 1, depths: [1, 2, 4, 8] },
  4: { channels: 2, depths: [8, 16] },
  6: { channels: 4, depths: [8, 16] },
};
/** The first column and row of each pass of an interlaced image, then its steps across and down. */
const ADAM7 = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];

/** Gives the stored values: no gamma, no scaling of low depths, and indices rather than a palette's colours. */
export async function openPng(source: ByteSource, choice: PlaneChoice): Promise<StoredImage> {
  const { name, size } = source;
  checkChunkBytes(name, size);
  const chunks = readChunks(name, await source.read(0, size, choice.signal));
  const [fields] = chunks.IHDR;
  if (fields?.length !== 13 || chunks.IDAT.length === 0) throw damaged(name, 'it lacks a PNG header or pixels');
  const [width, height] = [0, 4].map((at) => viewOf(fields).getUint32(at));
  const [bits, colourType, , , interlace] = fields.subarray(8);
  const colour = COLOUR_TYPES[colourType];
  if (!width || !height || !colour?.depths.includes(bits) || interlace > 1)
    throw damaged(name, 'its header is invalid');
  const { channels } = colour;
  checkChunkBytes(name, width * height * channels * Math.ceil(bits / 8));
  const header = { width, height, bits, channels, interlaced: interlace === 1 };
  const grid: ChunkGrid = { chunk: { width, height }, channels, load: () => decode(name, header, chunks.IDAT) };
  const density = chunks.pHYs[0]?.length === 9 && chunks.pHYs[0][8] === 1 ? viewOf(chunks.pHYs[0]) : undefined;
  return {
    ...onlyPlane(name, choice),
    format: 'png',
    dtype: bits === 16 ? 'uint16' : 'uint8',
    isRgb: channels >= 3,
    palette: colourType === PALETTE ? chunks.PLTE[0]?.slice() : undefined,
    pixelSize: density && pixelSizeFromResolution(density.getUint32(0), density.getUint32(4), 'm'),
    levels: [{ width, height, grids: [grid] }],
  };
}

function readChunks(name: string, bytes: Uint8Array): Record<string, Uint8Array[]> {
  const view = viewOf(bytes);
  const chunks: Record<string, Uint8Array[]> = { IHDR: [], PLTE: [], pHYs: [], IDAT: [] };
  for (let at = 8; at + 12 <= bytes.length;) {
    const type = latin1(bytes.subarray(at + 4, at + 8));
    if (type === 'IEND') return chunks;
    const end = at + 8 + view.getUint32(at);
    if (end + 4 > bytes.length) break;
    // The pixels have a checksum of their own, which inflating checks.
    if (type in chunks && type !== 'IDAT' && crc32(bytes.subarray(at + 4, end)) !== view.getUint32(end)) {
      throw damaged(name, `its ${type} chunk fails its checksum`);
    }
    chunks[type]?.push(bytes.subarray(at + 8, end));
    at = end + 4;
  }
  throw truncated(name, 'it stops before the end of the PNG');
}

async function decode(name: string, header: Header, compressed: Uint8Array[]): Promise<Pixels> {
  const { width, height, bits, channels } = header;
  const passes = (header.interlaced ? ADAM7 : [[0, 0, 1, 1]])
    .map(([x, y, across, down]) => {
      const [columns, rows] = [Math.ceil((width - x) / across), Math.ceil((height - y) / down)];
      return { x, y, across, down, columns, rows, rowBytes: Math.ceil((columns * channels * bits) / 8) };
    })
    .filter(({ columns, rows }) => columns > 0 && rows > 0);
  const length = passes.reduce((sum, { rows, rowBytes }) => sum + rows * (rowBytes + 1), 0);
  const filtered = await inflate(joinBytes(compressed), length);
  if (filtered.length < length) throw damaged(name, 'it holds fewer pixels than its header says');

  const pixels = createPixels(bits === 16 ? 'uint16' : 'uint8', header, channels);
  const { data } = pixels;
  let at = 0;
  for (const { x, y, across, down, columns, rows, rowBytes } of passes) {
    let above: Uint8Array = new Uint8Array(rowBytes);
    const pairs = new Uint8Array(bits === 16 ? rowBytes : 0);
    for (let row = 0; row < rows; row++, at += rowBytes + 1) {
      const line = filtered.subarray(at + 1, at + 1 + rowBytes);
      if (filtered[at] > 4) throw damaged(name, 'a row has an unknown filter');
      unfilter(filtered[at], line, above, Math.ceil((channels * bits) / 8));
      above = line;
      let samples: Uint8Array | Uint16Array = bits < 8 ? unpackBits(line, bits, columns, 1) : line;
      if (bits === 16) {
        pairs.set(line);
        swapBytes(pairs, 2);
        samples = viewAs('uint16', pairs);
      }
      for (let channel = 0; channel < channels; channel++) {
        let to = (channel * height + y + row * down) * width + x;
        for (let from = channel; from < samples.length; from += channels, to += across) data[to] = samples[from];
      }
    }
  }
  return pixels;
}

/** Adds back what the filter predicted from the pixel to the left (`step` bytes before) and the row above. */
function unfilter(filter: number, line: Uint8Array, above: Uint8Array, step: number): void {
  const { length } = line;
  if (filter === 1) {
    for (let i = step; i < length; i++) line[i] += line[i - step];
  } else if (filter === 2) {
    for (let i = 0; i < length; i++) line[i] += above[i];
  } else if (filter === 3) {
    for (let i = 0; i < length; i++) line[i] += ((i < step ? 0 : line[i - step]) + above[i]) >> 1;
  } else if (filter === 4) {
    for (let i = 0; i < length; i++) line[i] += i < step ? above[i] : paeth(line[i - step], above[i], above[i - step]);
  }
}

function paeth(left: number, up: number, corner: number): number {
  const fromLeft = Math.abs(up - corner);
  const fromUp = Math.abs(left - corner);
  const fromCorner = Math.abs(left + up - 2 * corner);
  if (fromLeft <= fromUp && fromLeft <= fromCorner) return left;
  return fromUp <= fromCorner ? up : corner;
}
