import { describe } from '../core/checks.js';
import { CytotileError } from '../core/errors.js';
import { checkSize } from '../core/limits.js';
import { dtypeOf, viewAs, type PixelArray, type Pixels, type Size } from '../core/pixels.js';
import type { Raster } from './raster.js';

/** Planar pixels: all of channel 0 row by row, then channel 1, and so on. */
export interface PlainImage extends Size {
  data: PixelArray | Uint8ClampedArray;
  /** Default 1. */
  channels?: number;
}

/** What operations take as an image. `ImageData` and `ImageBitmap` count as three channels: red, green and blue. */
export type ImageInput = PlainImage | ImageData | ImageBitmap | Raster;

function isBitmap(image: unknown): image is ImageBitmap {
  return typeof ImageBitmap !== 'undefined' && image instanceof ImageBitmap;
}

function readBitmap(name: string, bitmap: ImageBitmap): ImageData {
  const { width, height } = bitmap;
  if (width === 0) throw new CytotileError('disposed', `${name} is an ImageBitmap that was closed.`);
  checkSize(name, width, height, 3);
  const canvas = new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true });
  if (!canvas) throw new CytotileError('out-of-memory', `There is no memory for a canvas to read ${name} with.`);
  canvas.drawImage(bitmap, 0, 0);
  return canvas.getImageData(0, 0, width, height);
}

function splitColors({ data: rgba, width, height }: PlainImage): Pixels {
  const length = width * height;
  const data = new Uint8Array(3 * length);
  for (let i = 0; i < length; i++) {
    data[i] = rgba[4 * i];
    data[length + i] = rgba[4 * i + 1];
    data[2 * length + i] = rgba[4 * i + 2];
  }
  return { data, width, height, channels: 3 };
}

/** Checks an image of the caller's and gives it as planar pixels, without a copy if it already is. */
export function toPixels(name: string, input: Exclude<ImageInput, Raster>): Pixels {
  const image = (isBitmap(input) ? readBitmap(name, input) : input) as PlainImage;
  const dtype = dtypeOf(image?.data);
  if (!dtype) {
    const found =
      image?.data === undefined ? `${name} is ${describe(image)}` : `${name}.data is ${describe(image.data)}`;
    const expected = '{ data, width, height } with a typed array of 8-, 16- or 32-bit integers or of 32-bit floats';
    throw new CytotileError(
      'invalid-image',
      `${found}; an image is ${expected}, or the awaited result of an operation.`,
    );
  }
  const { data, width, height, channels = 1 } = image;
  checkSize(name, width, height, channels);
  if (data.length === width * height * channels) return { data: viewAs(dtype, data), width, height, channels };
  const isRgba = data[Symbol.toStringTag] === 'Uint8ClampedArray' && image.channels === undefined;
  if (isRgba && data.length === 4 * width * height) return splitColors(image);
  throw new CytotileError(
    'invalid-image',
    `${name}.data has ${data.length} values, but ${width} × ${height} × ${channels} channels needs ${width * height * channels}.`,
  );
}
