import { ascending, clamp, grid, labelsIn, mapValues, planesOf, range, sum, where } from '../../support/grid.js';

const withoutNan = (values) => [...values].filter((value) => !Number.isNaN(value));

export function quantile(values, q) {
  const sorted = ascending(withoutNan(values));
  if (sorted.length === 0) return NaN;
  const rank = q * (sorted.length - 1);
  const [low, high, weight] = [sorted[Math.floor(rank)], sorted[Math.ceil(rank)], rank % 1];
  return low === high ? low : (1 - weight) * low + weight * high;
}

export function moments(all) {
  const values = withoutNan(all);
  const mean = sum(values) / values.length;
  const std = Math.sqrt(sum(values.map((value) => (value - mean) ** 2)) / values.length);
  return { count: values.length, sum: sum(values), mean, std, min: quantile(values, 0), max: quantile(values, 1) };
}

export function scaleBetween(plane, low, high, { clip = true, epsilon = 0 } = {}) {
  const scaled = mapValues(plane, (value) => (value - low) / (high - low + epsilon || 1));
  return clip ? mapValues(scaled, (value) => clamp(value, 0, 1)) : scaled;
}

export const normalizePercentile = (plane, { lower, upper, ...options }) =>
  scaleBetween(plane, quantile(plane.data, lower), quantile(plane.data, upper), options);

export function standardize(plane, epsilon) {
  const { mean, std } = moments(plane.data);
  return mapValues(plane, (value) => (value - mean) / (std + epsilon));
}

export function minMax(plane) {
  const { min, max } = moments(plane.data);
  return min === max ? plane : scaleBetween(plane, min, max);
}

export function enhanceContrast(plane, spread = 1) {
  const { min, max, mean, std } = moments(plane.data);
  if (!(max > min)) return { ...mapValues(plane, (value) => 0 * value), limits: [0, 1] };
  const limits = [Math.max(min, mean - spread * std), Math.min(max, mean + spread * std)];
  return { ...scaleBetween(plane, ...limits), limits };
}

export function otsu(all) {
  const { min, max } = moments(all);
  if (!(max > min)) return min;
  const bins = withoutNan(all).map((value) => Math.min(511, Math.floor(((value - min) / (max - min)) * 512)));
  // The between-class variance as a fraction of integers, so that ties are exact.
  const splits = ascending(new Set(bins))
    .slice(0, -1)
    .map((last) => {
      const [lower, upper] = [bins.filter((bin) => bin <= last), bins.filter((bin) => bin > last)];
      const gap = BigInt(sum(lower) * upper.length - sum(upper) * lower.length);
      return { last, numerator: gap * gap, denominator: BigInt(lower.length * upper.length) };
    });
  const best = splits.reduce((a, b) => (b.numerator * a.denominator > a.numerator * b.denominator ? b : a));
  return min + ((best.last + 0.5) * (max - min)) / 512;
}

export function subtractBlockMedian(plane, { size, scale }) {
  const blockOf = grid(plane, (x, y) => Math.floor(y / size) * plane.width + Math.floor(x / size)).data;
  const result = mapValues(plane, () => 0);
  for (const block of new Set(blockOf)) {
    const pixels = range(blockOf.length).filter((i) => blockOf[i] === block);
    const divisor = (scale && moments(pixels.map((i) => plane.data[i])).std) || 1;
    const values = pixels.map((i) => plane.data[i] / divisor);
    const [median, hasPositive] = [quantile(values, 0.5), values.some((value) => value > 0)];
    pixels.forEach((i, k) => (result.data[i] = hasPositive ? Math.max(values[k] - median, 0) : values[k]));
  }
  const peak = (scale && quantile(result.data, 1)) || 1;
  return mapValues(result, (value) => value / peak);
}

export function measure(labels, image?) {
  const label = labelsIn(labels.data);
  const pixels = label.map((id) => where(labels, (value) => value === id));
  const [xs, ys] = [0, 1].map((axis) => pixels.map((list) => moments(list.map((pixel) => pixel[axis]))));
  const axes = (sign) =>
    pixels.map((list, row) => {
      const [xx, yy] = [xs[row].std ** 2, ys[row].std ** 2];
      const xy = sum(list.map(([x, y]) => (x - xs[row].mean) * (y - ys[row].mean))) / list.length;
      return 4 * Math.sqrt(Math.max(0, (xx + yy) / 2 + sign * Math.hypot((xx - yy) / 2, xy)));
    });
  const channels = (image ? planesOf(image) : []).map(({ data, width }) => {
    const values = pixels.map((list) => list.map(([x, y]) => data[y * width + x]));
    const rows = values.map((list) => ({ ...moments(list), median: quantile(list, 0.5) }));
    const names = ['sum', 'mean', 'std', 'min', 'max', 'median'];
    return Object.fromEntries(names.map((name) => [name, rows.map((row) => row[name])]));
  });
  return {
    count: label.length,
    label,
    area: pixels.map(({ length }) => length),
    centroidX: xs.map(({ mean }) => mean),
    centroidY: ys.map(({ mean }) => mean),
    minX: xs.map(({ min }) => min),
    minY: ys.map(({ min }) => min),
    maxX: xs.map(({ max }) => max + 1),
    maxY: ys.map(({ max }) => max + 1),
    majorAxis: axes(1),
    minorAxis: axes(-1),
    channels,
  };
}
