import type { Rect, Size } from 'cytotile';

export function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(value, high));
}

/** Finite values from all over a list, ascending. The default is enough for display limits, and quick to sort. */
export function sortedSample(values: ArrayLike<number>, most = 2 ** 16): Float64Array {
  const count = Math.min(values.length, most);
  // Steps of the golden ratio, since even steps could land on a few columns of an image.
  const at = (i: number): number =>
    count === values.length ? i : Math.floor(((i * 0.6180339887) % 1) * values.length);
  const sample = new Float64Array(count);
  let length = 0;
  for (let i = 0; i < count; i++) if (Number.isFinite(values[at(i)])) sample[length++] = values[at(i)];
  return sample.subarray(0, length).sort();
}

export function percentile(sorted: Float64Array, percent: number): number {
  return sorted[Math.round((percent / 100) * (sorted.length - 1))] ?? 0;
}

/** The values at two percentiles, moved apart if they are equal. */
export function limitsOf(sorted: Float64Array, from: number, to: number): [number, number] {
  const low = percentile(sorted, from);
  const high = [percentile(sorted, to), percentile(sorted, 100)].find((value) => value > low);
  return [low, high ?? low + Math.max(1, Math.abs(low))];
}

export function histogram(values: ArrayLike<number>, [low, high]: readonly number[], bins: number): Uint32Array {
  const counts = new Uint32Array(bins);
  for (let i = 0; i < values.length; i++) {
    if (values[i] >= low && values[i] <= high)
      counts[Math.min(Math.floor(((values[i] - low) / (high - low)) * bins), bins - 1)]++;
  }
  return counts;
}

/** The largest of 1, 2, 5, 10, 20… that is at most `value`. */
export function roundDown(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find((factor) => factor * power <= value) ?? 1);
}

/** A window of at most `size`, as near to being centred on (x, y) as `bounds` allows. */
export function windowAround(x: number, y: number, size: Size, bounds: Size): Rect {
  const [width, height] = [Math.min(size.width, bounds.width), Math.min(size.height, bounds.height)];
  return {
    x: clamp(Math.round(x - width / 2), 0, bounds.width - width),
    y: clamp(Math.round(y - height / 2), 0, bounds.height - height),
    width,
    height,
  };
}

/** The middle of a rectangle, at most `side` wide and high. */
export function middleOf(rect: Rect, side: number): Rect {
  const middle = windowAround(rect.width / 2, rect.height / 2, { width: side, height: side }, rect);
  return { ...middle, x: rect.x + middle.x, y: rect.y + middle.y };
}

/** A rectangle with a margin, as far as `bounds` goes. */
export function withMargin(rect: Rect, margin: number, bounds: Size): Rect {
  const [x, y] = [clamp(rect.x - margin, 0, bounds.width), clamp(rect.y - margin, 0, bounds.height)];
  const right = clamp(rect.x + rect.width + margin, 0, bounds.width);
  return { x, y, width: right - x, height: clamp(rect.y + rect.height + margin, 0, bounds.height) - y };
}
