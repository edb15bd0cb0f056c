import { checkInteger, invalidArgument } from '../../../core/checks.js';
import { CytotileError } from '../../../core/errors.js';
import { dtypeOf, type Pixels } from '../../../core/pixels.js';
import type { Tile } from '../../../core/source.js';

/** Pixels whose array fits their size. Without `channels`, the array's length says how many there are. */
export function checkPixels(name: string, image: Tile): Pixels {
  if (!dtypeOf(image?.data)) {
    throw invalidArgument(
      name,
      image,
      '{ data, width, height } with a typed array of up to 32 bits (call read() on a result)',
    );
  }
  const { data, width, height } = image;
  const count = checkInteger(`${name} width`, width, 1) * checkInteger(`${name} height`, height, 1);
  const channels = checkInteger(`${name} channels`, image.channels ?? Math.max(1, Math.floor(data.length / count)), 1);
  if (data.length !== count * channels) {
    throw new CytotileError(
      'size-mismatch',
      `${name} has ${data.length} values; ${width} × ${height} × ${channels} needs ${count * channels}.`,
    );
  }
  return { data, width, height, channels };
}

/** As in ImageData: red, green, blue and alpha, pixel by pixel. */
export function isInterleavedRgba({ data, channels }: { data: unknown; channels?: number }): boolean {
  return channels === undefined && Object.prototype.toString.call(data) === '[object Uint8ClampedArray]';
}
