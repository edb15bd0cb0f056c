import { at, grid, mapValues, NEIGHBOURS } from '../../support/grid.js';
import { bilinear, findPeaks, medianFilter } from './filters.js';
import { dilate, distanceTransform, erode } from './masks.js';

/** Relaxes (cost, label) over the region until nothing changes. */
function grow(region, seeds) {
  const [costs, labels] = [grid(region, () => Infinity), grid(region, () => 0)];
  const queue = [];
  const offer = (x, y, cost, label) => {
    const i = y * region.width + x;
    if (!at(region, x, y) || cost > costs.data[i] || (cost === costs.data[i] && label >= labels.data[i])) return;
    [costs.data[i], labels.data[i]] = [cost, label];
    queue.push([x, y]);
  };
  seeds.forEach(([x, y], i) => offer(x, y, 0, i + 1));
  for (const [x, y] of queue) {
    for (const [dx, dy] of NEIGHBOURS[8]) {
      if (dx && dy && !at(region, x + dx, y) && !at(region, x, y + dy)) continue;
      offer(x + dx, y + dy, at(costs, x, y) + (dx && dy ? 7 : 5), at(labels, x, y));
    }
  }
  return labels;
}

export function segment(foreground, { dilation = 4, minDistance = 10, peakRadius = 7, speckleRadius = 4 }) {
  const core = dilate(erode(foreground, speckleRadius), speckleRadius - 1);
  const distance = distanceTransform(core);
  const seeds = findPeaks(distance, { minDistance, radius: peakRadius });
  const region = dilate(core, dilation);
  return {
    labels: grow(region, seeds).data,
    seeds: seeds.flat(),
    count: seeds.length,
    intermediates: { foreground: foreground.data, core: core.data, distance: distance.data, region: region.data },
  };
}

export function localThreshold(plane, { offset, blockSize, step }) {
  const size = { width: Math.ceil(plane.width / step), height: Math.ceil(plane.height / step) };
  const small = medianFilter(
    grid(size, (x, y) => at(plane, x * step, y * step)),
    blockSize,
  );
  const mirror = (i, count) => (count === 1 ? 0 : i < 0 ? -i : i >= count ? 2 * (count - 1) - i : i);
  const sample = (x, y) => at(small, mirror(x, size.width), mirror(y, size.height));
  const source = (i, axis) => ((i + 0.5) * size[axis]) / plane[axis] - 0.5;
  return mapValues(
    grid(plane, (x, y) => bilinear(sample, source(x, 'width'), source(y, 'height'))),
    (level) => level + offset,
  );
}
