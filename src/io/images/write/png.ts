import { CytotileError, throwIfAborted } from '../../../core/errors.js';
import { bytesPerElement, dtypeOf, type Pixels, type Size } from '../../../core/pixels.js';
import type { Tile } from '../../../core/source.js';
import { writeAtomically, type Destination, type Sink } from '../../output/sink.js';
import { crc32 } from '../codecs/crc32.js';
import { viewOf } from '../metadata.js';
import { checkPixels, isInterleavedRgba } from './check-pixels.js';

/** Red, green, blue and alpha, pixel by pixel, as in ImageData. */
export interface RgbaPicture extends Size {
  data: Uint8ClampedArray;
}

const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];
/** Grey, grey and alpha, RGB, RGBA. */
const COLOUR_TYPES = [0, 4, 2, 6];
const FILTER_UP = 2;
const BAND_BYTES = 2 ** 18;

/** Writes ImageData, or planar uint8 or uint16 pixels of 1 to 4 channels, with their values unchanged. */
export async function writePng(
  destination: Destination,
  picture: RgbaPicture | Tile,
  { signal }: { signal?: AbortSignal } = {},
): Promise<void> {
  const pixels = checkPixels('picture', picture as Tile);
  const { width, height, channels } = pixels;
  const dtype = dtypeOf(pixels.data);
  if ((dtype !== 'uint8' && dtype !== 'uint16') || channels > 4) {
    throw new CytotileError(
      'invalid-image',
      `picture has ${channels} channel(s) of ${dtype}; PNG holds 1 to 4 of uint8 or uint16. Use writeOmeTiff.`,
    );
  }
  const header = Uint8Array.of(0, 0, 0, 0, 0, 0, 0, 0, 8 * bytesPerElement(dtype), COLOUR_TYPES[channels - 1], 0, 0, 0);
  viewOf(header).setUint32(0, width);
  viewOf(header).setUint32(4, height);
  throwIfAborted(signal);
  await writeAtomically(destination, async (sink) => {
    await sink.write(Uint8Array.from(SIGNATURE));
    await writeChunk(sink, 'IHDR', header);
    const reader = filteredRows(pixels, isInterleavedRgba(picture))
      .pipeThrough(new CompressionStream('deflate'))
      .getReader();
    try {
      for (let next = await reader.read(); !next.done; next = await reader.read()) {
        throwIfAborted(signal);
        await writeChunk(sink, 'IDAT', next.value);
      }
    } finally {
      await reader.cancel().catch(() => undefined);
    }
    await writeChunk(sink, 'IEND', new Uint8Array(0));
  });
}

function writeChunk(sink: Sink, type: string, data: Uint8Array): Promise<void> {
  const chunk = new Uint8Array(data.length + 12);
  viewOf(chunk).setUint32(0, data.length);
  chunk.set(new TextEncoder().encode(type), 4);
  chunk.set(data, 8);
  viewOf(chunk).setUint32(data.length + 8, crc32(chunk.subarray(4, data.length + 8)));
  return sink.write(chunk);
}

/** Each row as its difference from the row above, a band at a time. */
function filteredRows({ data, width, height, channels }: Pixels, isInterleaved: boolean): ReadableStream<BufferSource> {
  const size = data.BYTES_PER_ELEMENT;
  const rowBytes = 1 + width * channels * size;
  const [channelStep, step] = isInterleaved ? [1, channels] : [width * height, 1];
  let y = 0;
  return new ReadableStream({
    pull(controller) {
      const band = new Uint8Array(rowBytes * Math.min(height - y, Math.ceil(BAND_BYTES / rowBytes)));
      for (let start = 0; start < band.length; start += rowBytes, y++) {
        band[start] = FILTER_UP;
        for (let channel = 0; channel < channels; channel++) {
          let from = channel * channelStep + y * width * step;
          for (let to = start + 1 + channel * size; to < start + rowBytes; to += channels * size, from += step) {
            const above = y === 0 ? 0 : data[from - width * step];
            if (size === 2) band[to] = (data[from] >> 8) - (above >> 8);
            band[to + size - 1] = data[from] - above;
          }
        }
      }
      controller.enqueue(band);
      if (y === height) controller.close();
    },
  });
}
