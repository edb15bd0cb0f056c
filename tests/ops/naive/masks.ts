import { at, grid, isInterior, mapValues, NEIGHBOURS, where } from '../../support/grid.js';

export const invert = (mask) => mapValues(mask, (value) => value === 0);

/** For each pixel, the nearest non-zero one, with ties to the lowest x and then the lowest y. */
function nearest(mask) {
  const sites = where(mask).sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return where(mask, () => true).map(([x, y], i) => {
    if (mask.data[i]) return { squared: 0, value: mask.data[i] };
    let [squared, best] = [Infinity, null];
    for (const site of sites) {
      const found = (site[0] - x) * (site[0] - x) + (site[1] - y) * (site[1] - y);
      if (found < squared) [squared, best] = [found, site];
    }
    return { squared, value: best ? at(mask, ...best) : 0 };
  });
}

export function expandLabels(labels, distance) {
  const found = nearest(labels);
  return mapValues(labels, (_, i) => (Math.sqrt(found[i].squared) <= distance ? found[i].value : 0));
}

export function distanceTransform(mask) {
  const found = nearest(invert(mask));
  return mapValues(mask, (_, i) => Math.sqrt(found[i].squared));
}

export const dilate = (mask, radius) => mapValues(expandLabels(mask, radius), Boolean);
export const erode = (mask, radius) => invert(dilate(invert(mask), radius));

/** Numbers the pieces in which neighbours `join`, in order of their first pixel. */
export function connectedComponents(mask, connectivity = 4, join = (a, b) => Boolean(a && b)) {
  const labels = grid(mask, () => 0);
  let count = 0;
  for (const start of where(mask)) {
    if (at(labels, ...start)) continue;
    labels.data[start[1] * mask.width + start[0]] = ++count;
    const queue = [start];
    for (const [x, y] of queue) {
      for (const [dx, dy] of NEIGHBOURS[connectivity]) {
        if (at(labels, x + dx, y + dy) !== 0 || !join(at(mask, x, y), at(mask, x + dx, y + dy))) continue;
        labels.data[(y + dy) * mask.width + x + dx] = count;
        queue.push([x + dx, y + dy]);
      }
    }
  }
  return labels;
}

export const borderLabels = (labels) =>
  new Set(grid(labels, (x, y, i) => (isInterior(labels, x, y) ? 0 : labels.data[i])).data);

export function fillHoles(mask) {
  const pieces = connectedComponents(invert(mask));
  const open = borderLabels(pieces);
  return mapValues(pieces, (piece) => piece === 0 || !open.has(piece));
}
