import { colormapColors } from 'cytotile';
import { at, clamp, disk, grid, labelsIn, mapValues, range } from '../../support/grid.js';
import { dilate, erode } from './masks.js';

export const toByte = (value) => Math.floor(255 * clamp(value, 0, 1) + 0.5);

/** RGBA bytes from each pixel's colour in [0, 1]. */
export const picture = ({ width, height }, colorAt) =>
  range(width * height).flatMap((i) => [...colorAt(i), 1].slice(0, 4).map(toByte));

export const blend = (under, [red, green, blue, alpha = 1]) =>
  [red, green, blue].map((part, k) => alpha * part + (1 - alpha) * under[k]);

export function colormap(name) {
  const colors = colormapColors(name);
  return (t) => colors[Math.min(255, Math.floor(256 * clamp(t, 0, 1)))];
}

export function regionBorders(labels, radius, background?) {
  const offsets = disk(radius);
  const borders = grid(labels, (x, y, i) =>
    offsets.some(([dx, dy]) => (at(labels, x + dx, y + dy) ?? labels.data[i]) !== labels.data[i]),
  );
  return {
    borders: borders.data,
    background: mapValues(labels, (label, i) => label === background && !borders.data[i]).data,
  };
}

export function contourMask(labels, radius, position) {
  const minus = (a, b) => mapValues(a, (isIn, i) => isIn && !b.data[i]);
  const contours = labelsIn(labels.data).map((label) => {
    const object = mapValues(labels, (value) => value === label);
    if (position === 'inner') return minus(object, erode(object, 2 * radius));
    const center = minus(dilate(object, radius), erode(object, radius));
    if (position === 'center') return center;
    const ring = minus(dilate(object, 2 * radius), object);
    const hit = mapValues(ring, (isIn, i) => isIn && labels.data[i] !== 0);
    const near = dilate(hit, radius);
    return mapValues(minus(ring, hit), (isIn, i) => isIn || (near.data[i] && center.data[i]));
  });
  return mapValues(labels, (_, i) => contours.some(({ data }) => data[i]));
}

export function drawLine({ start, end, thickness, ...size }) {
  const delta = [end[0] - start[0], end[1] - start[1]];
  const steps = Math.max(...delta.map(Math.abs));
  const centres = range(steps + 1).map((i) =>
    delta.map((d, axis) => start[axis] + Math.sign(d) * Math.floor((i * Math.abs(d)) / (steps || 1) + 0.5)),
  );
  const odd = thickness % 2 === 1 ? thickness : 2 * Math.ceil((thickness - 1) / 2) - 1;
  return grid(size, (x, y) => {
    const distance = Math.sqrt(
      centres.reduce((least, [atX, atY]) => Math.min(least, (atX - x) ** 2 + (atY - y) ** 2), Infinity),
    );
    return distance < (odd + 1) / 2 ? 1 : distance < (odd + 3) / 2 ? (thickness - odd) / 2 : 0;
  });
}
