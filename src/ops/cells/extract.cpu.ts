// Most of a window is empty, so all arithmetic is done in the box around the cell, and the rest is one fill.
import { grow, intersect, rectOf, type PixelArray, type Rect } from '../../core/pixels.js';
import { interpolate, quantileRanks, selectPair } from '../../core/select.js';
import type { Raster } from '../../runtime/raster.js';
import type { Work } from '../../runtime/work.js';
import { convolveCpu } from '../filters/gaussian.cpu.js';
import { gaussianFilter } from '../filters/gaussian.js';
import { fullScale } from '../intensity/mix-colors.js';
import { applyMap, CLIP, rescaleCpu, type LinearMap } from '../intensity/rescale.js';
import { findRuns, RUN } from '../labels/runs.js';
import { forEachEnclosedRun } from '../masks/components.cpu.js';
import type { WindowFormat, Windows } from './plan.js';

/** The box of the pixels with this id within a rectangle of the image. */
function boxOf(labels: Uint32Array, width: number, within: Rect, id: number): Rect {
  let [left, top, right, bottom] = [within.x + within.width, -1, within.x, -1];
  for (let y = within.y; y < within.y + within.height; y++) {
    let first = y * width + within.x;
    let last = first + within.width - 1;
    while (
      first + 3 <= last &&
      labels[first] !== id &&
      labels[first + 1] !== id &&
      labels[first + 2] !== id &&
      labels[first + 3] !== id
    )
      first += 4;
    while (first <= last && labels[first] !== id) first++;
    if (first > last) continue;
    while (labels[last] !== id) last--;
    left = Math.min(left, first - y * width);
    right = Math.max(right, last - y * width + 1);
    if (top < 0) top = y;
    bottom = y + 1;
  }
  return top < 0 ? { ...within, width: 0, height: 0 } : { x: left, y: top, width: right - left, height: bottom - top };
}

/** Calls `visit` for each row of `part` with its start in the image and in an array that covers `box`. */
function forEachRow(part: Rect, box: Rect, width: number, visit: (from: number, to: number) => void): void {
  for (let y = part.y; y < part.y + part.height; y++)
    visit(y * width + part.x, (y - box.y) * box.width + part.x - box.x);
}

/** The quantile of `values` together with `zeros` zeros. */
function quantileWithZeros(values: Float32Array, negatives: number, zeros: number, q: number): number {
  if (values.length === 0) return 0;
  const [low, high, weight] = quantileRanks(values.length + zeros, q);
  if (low >= negatives + zeros) return interpolate(...selectPair(values, low - zeros), weight);
  const atRank = (rank: number): number =>
    rank >= negatives && rank < negatives + zeros ? 0 : selectPair(values, rank < negatives ? rank : rank - zeros)[0];
  return interpolate(atRank(low), atRank(high), weight);
}

class CellCutter {
  private readonly filter = gaussianFilter(1, 'nearest');
  private readonly work: Work;
  private readonly image: Raster;
  private readonly format: WindowFormat;
  private readonly mask: Uint8Array;
  private readonly soft: Float32Array;
  private readonly masked: Float32Array;
  private readonly nonZero: Float32Array;
  private window: Rect = rectOf({ width: 0, height: 0 });
  /** Where the latest soft mask is not 0. */
  private box: Rect = this.window;

  constructor(work: Work, image: Raster, format: WindowFormat) {
    this.work = work;
    this.image = image;
    this.format = format;
    this.mask = work.array('uint8', format.size ** 2);
    [this.soft, this.masked, this.nonZero] = [0, 1, 2].map(() => work.array('float32', format.size ** 2));
  }

  /** `wholeWindow` is for images with NaN, which must show outside the cell too. */
  cutMask(labels: Uint32Array, window: Rect, id: number, wholeWindow: boolean, plane: Float32Array): void {
    const { work, image, mask, filter } = this;
    const cell = boxOf(labels, image.width, intersect(window, rectOf(image)), id);
    const box = wholeWindow ? window : intersect(grow(cell, filter.radius), window);
    [this.window, this.box] = [window, box];
    const area = box.width * box.height;
    mask.fill(1, 0, area);
    forEachRow(cell, box, image.width, (from, to) => {
      for (let x = 0; x < cell.width; x++) mask[to + x] = Number(labels[from + x] !== id);
    });
    work.briefly(() => {
      const background = findRuns(work, mask, box);
      for (let i = 0; i < area; i++) mask[i] ^= 1;
      forEachEnclosedRun(work, background, box.width, box.height, (at) => {
        const rowStart = background[at + RUN.y] * box.width;
        mask.fill(1, rowStart + background[at + RUN.start], rowStart + background[at + RUN.end]);
      });
    });
    if (area > 0) convolveCpu(mask, box, filter, this.soft);
    this.place(this.soft, 0, plane);
  }

  cutChannel(values: PixelArray, plane: Float32Array): void {
    const { image, box, soft, masked } = this;
    const area = box.width * box.height;
    const inside = intersect(box, rectOf(image));
    masked.fill(0, 0, area);
    forEachRow(inside, box, image.width, (from, to) => {
      for (let x = 0; x < inside.width; x++) masked[to + x] = values[from + x] * soft[to + x];
    });
    const map = this.planScaling(area);
    rescaleCpu(masked, map, masked, 0, area);
    this.place(masked, applyMap(map, 0), plane);
  }

  private planScaling(area: number): LinearMap {
    const { masked, nonZero, format } = this;
    if (!format.normalize) return { base: 0, divisor: fullScale(this.image.dtype), clip: CLIP.none };
    let [count, negatives, zeros] = [0, 0, format.size ** 2 - area];
    for (let i = 0; i < area; i++) {
      if (masked[i] === 0) zeros++;
      else if (masked[i] === masked[i]) nonZero[count++] = masked[i];
      if (masked[i] < 0) negatives++;
    }
    const [low, high] = format.normalize.map((q) => quantileWithZeros(nonZero.subarray(0, count), negatives, zeros, q));
    return { base: low, divisor: high - low, clip: CLIP.toUnit };
  }

  private place(values: Float32Array, elsewhere: number, plane: Float32Array): void {
    const { box, window } = this;
    plane.fill(elsewhere);
    for (let y = 0, from = 0; y < box.height; y++) {
      const start = (box.y - window.y + y) * window.width + box.x - window.x;
      for (let to = start; to < start + box.width; to++) plane[to] = values[from++];
    }
  }
}

export function extractCpu(
  work: Work,
  image: Raster,
  masks: Uint32Array[],
  windows: Windows,
  format: WindowFormat,
  result: Float32Array,
): void {
  const { size } = format;
  const cutter = new CellCutter(work, image, format);
  const hasNaN = image.dtype === 'float32' && image.pixels().data.includes(NaN);
  let planes = 0;
  const nextPlane = (): Float32Array => result.subarray(planes * size * size, ++planes * size * size);
  for (let at = 0; at < windows.length; at += 3) {
    const window = { x: windows[at], y: windows[at + 1], width: size, height: size };
    for (const labels of masks) cutter.cutMask(labels, window, windows[at + 2] >>> 0, hasNaN, nextPlane());
    for (let channel = 0; channel < image.channels; channel++) cutter.cutChannel(image.host(channel), nextPlane());
  }
}
