import { checkInteger } from './checks.js';
import { CytotileError } from './errors.js';

/** What one image in memory may hold, on either back end. `cytotile/slide` takes larger ones. */
export const LIMITS = {
  /** Squared distances fit in 31 bits. */
  side: 32768,
  /** 8192 × 8192: one 32-bit channel fills WebGPU's largest default buffer. */
  pixels: 2 ** 26,
  /** Pixels times channels. */
  samples: 2 ** 30,
  /** Distinct labels in one image, for the operations that keep a row for each. */
  labels: 2 ** 22,
  /** How far from the origin a polygon's vertex may lie, in pixels: 32 bits on a grid of 1/4096. */
  coordinate: 524_000,
} as const;

export function checkSize(name: string, width: number, height: number, channels = 1): void {
  checkInteger(`${name} width`, width, 0);
  checkInteger(`${name} height`, height, 0);
  checkInteger(`${name} channels`, channels, 1);
  const pixels = width * height;
  if (Math.max(width, height) > LIMITS.side || pixels > LIMITS.pixels || pixels * channels > LIMITS.samples) {
    throw new CytotileError(
      'limit-exceeded',
      `${name} is ${width} × ${height} × ${channels}; the limits are ${LIMITS.side} pixels a side, ${LIMITS.pixels} ` +
        `a channel and ${LIMITS.samples} in all. Use cytotile/slide, which works tile by tile.`,
    );
  }
}
