import { themeColor } from '../dom.js';
import { formatShort } from '../format.js';
import { roundDown } from '../numbers.js';

export interface Axis {
  name: string;
  low: number;
  high: number;
  /** From a value to a CSS pixel of the canvas. */
  place(value: number): number;
}

const MARGIN = { left: 46, right: 10, top: 8, bottom: 32 };

const extents = new WeakMap<Float64Array, [number, number]>();

/** The finite values' range, never empty. It is remembered, since a column may have millions. */
export function extentOf(values: Float64Array): [number, number] {
  const extent = extents.get(values) ?? findExtent(values);
  extents.set(values, extent);
  return extent;
}

function findExtent(values: Float64Array): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) continue;
    if (values[i] < low) low = values[i];
    if (values[i] > high) high = values[i];
  }
  return low < high ? [low, high] : low === high ? [low - 0.5, high + 0.5] : [0, 1];
}

export function createAxis(canvas: HTMLElement, side: 'x' | 'y', name: string, [low, high]: readonly number[]): Axis {
  const [from, to] =
    side === 'x' ? [MARGIN.left, canvas.clientWidth - MARGIN.right] : [canvas.clientHeight - MARGIN.bottom, MARGIN.top];
  return { name, low, high, place: (value) => from + ((value - low) / (high - low)) * (to - from) };
}

function ticksOf({ low, high }: Axis): [number, string][] {
  const step = roundDown((high - low) / 2);
  const first = Math.ceil(low / step);
  const values = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
  // Far from 0, three digits may not tell the ticks apart.
  const isFine = Math.max(Math.abs(low), Math.abs(high)) > 100 * step;
  return values.map((value) => [value, isFine ? String(Number(value.toPrecision(7))) : formatShort(value + 0)]);
}

export function drawAxes(out: CanvasRenderingContext2D, x: Axis, y: Axis): void {
  const [left, right, bottom, top] = [x.place(x.low), x.place(x.high), y.place(y.low), y.place(y.high)];
  const [line, text] = [themeColor('line'), themeColor('muted')];
  out.font = '10px system-ui, sans-serif';
  out.textBaseline = 'middle';
  out.fillStyle = line;
  for (const [value] of ticksOf(y)) out.fillRect(left, Math.round(y.place(value)), right - left, 1);
  for (const [value] of ticksOf(x)) out.fillRect(Math.round(x.place(value)), top, 1, bottom - top + 4);
  out.fillStyle = text;
  out.textAlign = 'right';
  for (const [value, label] of ticksOf(y)) out.fillText(label, left - 4, y.place(value), 31);
  out.textAlign = 'center';
  for (const [value, label] of ticksOf(x)) out.fillText(label, x.place(value), bottom + 11);
  out.font = '11px system-ui, sans-serif';
  out.fillText(x.name, (left + right) / 2, bottom + 25, right - left);
  out.save();
  out.rotate(-Math.PI / 2);
  out.fillText(y.name, -(top + bottom) / 2, 5, bottom - top);
  out.restore();
}
