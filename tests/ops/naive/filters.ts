import {
  ascending,
  at,
  clamp,
  disk,
  grid,
  isInterior,
  mapValues,
  NEIGHBOURS,
  range,
  square,
  sum,
  where,
} from '../../support/grid.js';
import { quantile } from './statistics.js';

const reflect = (i, size) => (i < 0 ? reflect(-1 - i, size) : i >= size ? reflect(2 * size - 1 - i, size) : i);
const BORDERS = { reflect, nearest: (i, size) => clamp(i, 0, size - 1) };

export function gaussian(plane, sigma, border = 'reflect') {
  const radius = Math.floor(4 * sigma + 0.5);
  const heights = range(2 * radius + 1).map((k) => (k === radius ? 1 : Math.exp(-0.5 * ((k - radius) / sigma) ** 2)));
  const blur = (sample) => sum(heights.map((height, k) => height * sample(k - radius))) / sum(heights);
  const rows = grid(plane, (x, y) => blur((k) => at(plane, BORDERS[border](x + k, plane.width), y)));
  return grid(plane, (x, y) => blur((k) => at(rows, x, BORDERS[border](y + k, plane.height))));
}

/** A window that NaN leaves with an even count gives the mean of its middle two. */
export function medianFilter(plane, size) {
  const offsets = square((size - 1) / 2);
  const window = (x, y) =>
    offsets.map(([dx, dy]) => at(plane, reflect(x + dx, plane.width), reflect(y + dy, plane.height)));
  return grid(plane, (x, y, i) => (Number.isNaN(plane.data[i]) ? NaN : quantile(window(x, y), 0.5)));
}

export function findPeaks(plane, { minDistance, radius, threshold = quantile(plane.data, 0) }) {
  const offsets = disk(radius);
  const candidates = where(plane, (value) => value > threshold)
    .filter(([x, y]) => isInterior(plane, x, y, minDistance))
    .filter(([x, y]) => !offsets.some(([dx, dy]) => at(plane, x + dx, y + dy) > at(plane, x, y)))
    .sort((a, b) => at(plane, ...b) - at(plane, ...a) || 0);
  const kept = [];
  for (const [x, y] of candidates) {
    if (kept.every((peak) => Math.max(Math.abs(peak[0] - x), Math.abs(peak[1] - y)) >= minDistance)) kept.push([x, y]);
  }
  return kept;
}

export function watershed(plane, markers, mask) {
  const labels = mapValues(markers, (label, i) => (mask.data[i] ? label : 0));
  const queue = where(labels);
  while (queue.length > 0) {
    const values = queue.map((pixel) => at(plane, ...pixel));
    const [[x, y]] = queue.splice(values.indexOf(ascending(values)[0]), 1);
    for (const [dx, dy] of NEIGHBOURS[4]) {
      if (at(labels, x + dx, y + dy) !== 0 || !at(mask, x + dx, y + dy)) continue;
      labels.data[(y + dy) * plane.width + x + dx] = at(labels, x, y);
      queue.push([x + dx, y + dy]);
    }
  }
  return labels;
}

export function bilinear(sample, x, y) {
  const [left, top] = [Math.floor(x), Math.floor(y)];
  const row = (y) => (1 - (x - left)) * sample(left, y) + (x - left) * sample(left + 1, y);
  return (1 - (y - top)) * row(top) + (y - top) * row(top + 1);
}

export function warpAffine(plane, { matrix: [a, b, c, d, tx, ty], ...size }) {
  const determinant = a * d - b * c;
  const source = (x, y) => [(d * x - c * y) / determinant, (a * y - b * x) / determinant];
  return grid(size, (x, y) => bilinear((x, y) => at(plane, x, y) ?? 0, ...source(x - tx, y - ty)));
}
