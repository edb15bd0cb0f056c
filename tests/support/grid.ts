// Small tools for writing an operation's definition down naively.

export const range = (length: number): number[] => Array.from({ length }, (_, i) => i);
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const ascending = (values): number[] => [...values].sort((a, b) => (a < b ? -1 : Number(a > b)));
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
export const labelsIn = (values): number[] => ascending(new Set(values)).filter(Boolean);
export const roundHalfToEven = (v) => (Math.abs(v % 1) === 0.5 ? 2 * Math.round(v / 2) : Math.round(v));

/** A one-channel image, in a plain array, of what `value` gives for each pixel. */
export function grid({ width, height }, value: (x: number, y: number, i: number) => unknown) {
  return { width, height, data: range(width * height).map((i) => Number(value(i % width, Math.floor(i / width), i))) };
}

export const mapValues = (image, value) => grid(image, (x, y, i) => value(image.data[i], i));

/** The image as the library takes it. */
export const typed = (Type, image) => ({ ...image, data: Type.from(image.data) });

/** Labels from rows of digits, with a dot for background. */
export function sketch(...rows: string[]) {
  const size = { width: rows[0].length, height: rows.length };
  return typed(
    Uint32Array,
    grid(size, (x, y) => Number(rows[y][x]) || 0),
  );
}

/** Undefined outside the image. */
export function at({ data, width, height }, x, y) {
  return x >= 0 && y >= 0 && x < width && y < height ? data[y * width + x] : undefined;
}

/** [x, y] of the pixels whose value passes, row by row. */
export function where({ data, width }, passes = Boolean): number[][] {
  return range(data.length)
    .filter((i) => passes(data[i], i))
    .map((i) => [i % width, Math.floor(i / width)]);
}

export function planesOf({ data, width, height, channels = 1 }) {
  const length = width * height;
  return range(channels).map((c) => ({ width, height, data: Array.from(data.slice(c * length, (c + 1) * length)) }));
}

/** The values of all channels after a definition for one. */
export const eachChannel = (image, define) => planesOf(image).flatMap((plane, c) => define(plane, c).data);

/** Every [dx, dy] up to `radius` along each axis. */
export function square(radius: number): number[][] {
  const steps = range(2 * radius + 1).map((k) => k - radius);
  return steps.flatMap((dy) => steps.map((dx) => [dx, dy]));
}

export const disk = (radius) => square(Math.floor(radius)).filter(([dx, dy]) => dx * dx + dy * dy <= radius * radius);

/** Up, left, right, down; then with the diagonals. */
export const NEIGHBOURS = { 4: disk(1).filter(([dx, dy]) => dx || dy), 8: square(1).filter(([dx, dy]) => dx || dy) };

export const isInterior = ({ width, height }, x, y, margin = 1) =>
  x >= margin && y >= margin && x < width - margin && y < height - margin;
