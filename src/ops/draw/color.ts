import { checkNumbers, invalidArgument } from '../../core/checks.js';

/** Red, green, blue and optionally alpha, each from 0 to 1. */
export type Color = readonly number[];

export const OPAQUE_BLACK = 0xff000000;

export function checkColor(name: string, color: Color): Color {
  const parts = checkNumbers(name, color);
  if (parts.length >= 3 && parts.length <= 4 && parts.every((part) => part >= 0 && part <= 1)) return parts;
  throw invalidArgument(name, color, '[red, green, blue] or [red, green, blue, alpha], each from 0 to 1');
}

/** The bytes red, green, blue and alpha in one word, as a canvas has them. */
export function packColor(name: string, color: Color): number {
  const [red, green, blue, alpha = 255] = checkColor(name, color).map((part) => Math.floor(255 * part + 0.5));
  return (red | (green << 8) | (blue << 16) | (alpha << 24)) >>> 0;
}

export function unpackColor(color: number): Color {
  return [0, 8, 16].map((shift) => ((color >>> shift) & 255) / 255);
}
