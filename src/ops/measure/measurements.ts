import { positionIn } from '../../core/math.js';
import type { PolygonIdentity } from '../../core/polygons.js';
import type { LabelOwners } from '../../runtime/raster.js';
import { momentsOf, SHAPE, type LabelSums } from './sums.js';

/** NaN pixels are left out; a label with nothing else has a sum of 0 and NaN for the rest. */
export interface ChannelMeasurements {
  sum: Float64Array;
  mean: Float64Array;
  std: Float64Array;
  min: Float64Array;
  max: Float64Array;
  median?: Float64Array;
}

export interface Identities {
  label: Uint32Array;
  /** The polygon's own id, or the label if it has none. */
  id: (string | number)[];
  class: PolygonIdentity['class'][];
}

/** Columns with one row for each label present, ascending. */
export interface Measurements extends Identities {
  count: number;
  area: Float64Array;
  /** The centre of pixel (x, y) is (x, y). */
  centroidX: Float64Array;
  centroidY: Float64Array;
  minX: Float64Array;
  minY: Float64Array;
  /** Exclusive. */
  maxX: Float64Array;
  maxY: Float64Array;
  /** The axes of the ellipse with the same second moments. */
  majorAxis: Float64Array;
  minorAxis: Float64Array;
  channels: ChannelMeasurements[];
  /** The polygons that have no row because they cover no pixel: too small, outside the image, or hidden by others. */
  uncovered: Identities;
}

type ShapeColumns = Omit<Measurements, keyof Identities | 'count' | 'channels' | 'uncovered'>;

function finishShapes(shapes: Float64Array): ShapeColumns {
  const column = (value: (at: number) => number): Float64Array => {
    const values = new Float64Array(shapes.length / SHAPE.stride);
    for (let row = 0; row < values.length; row++) values[row] = value(row * SHAPE.stride);
    return values;
  };
  const field = (offset: number): Float64Array => column((at) => shapes[at + offset]);
  const mean = (at: number, offset: number): number => shapes[at + offset] / shapes[at + SHAPE.area];
  // One division of exact integers, so that a centroid that lies on a half is exactly on it.
  const centroid = (corner: number, offset: number): Float64Array =>
    column((at) => (shapes[at + corner] * shapes[at + SHAPE.area] + shapes[at + offset]) / shapes[at + SHAPE.area]);
  const axis = (sign: number): Float64Array =>
    column((at) => {
      const xx = mean(at, SHAPE.xx) - mean(at, SHAPE.x) ** 2;
      const yy = mean(at, SHAPE.yy) - mean(at, SHAPE.y) ** 2;
      const xy = mean(at, SHAPE.xy) - mean(at, SHAPE.x) * mean(at, SHAPE.y);
      return 4 * Math.sqrt(Math.max(0, (xx + yy) / 2 + sign * Math.sqrt(((xx - yy) / 2) ** 2 + xy * xy)));
    });
  return {
    area: field(SHAPE.area),
    centroidX: centroid(SHAPE.minX, SHAPE.x),
    centroidY: centroid(SHAPE.minY, SHAPE.y),
    minX: field(SHAPE.minX),
    minY: field(SHAPE.minY),
    maxX: field(SHAPE.maxX),
    maxY: field(SHAPE.maxY),
    majorAxis: axis(1),
    minorAxis: axis(-1),
  };
}

function finishChannel(count: number, values: Float64Array, median?: Float64Array): ChannelMeasurements {
  const [sum, mean, std, min, max] = Array.from({ length: 5 }, () => new Float64Array(count));
  for (let row = 0; row < count; row++) {
    const moments = momentsOf(values, row);
    sum[row] = moments.sum;
    mean[row] = moments.mean;
    std[row] = moments.std;
    min[row] = moments.min;
    max[row] = moments.max;
  }
  return { sum, mean, std, min, max, ...(median && { median }) };
}

export function identify(label: Uint32Array, owners?: LabelOwners): Identities & { uncovered: Identities } {
  const present: Identities = { label, id: new Array(label.length), class: new Array(label.length).fill(null) };
  for (let row = 0; row < label.length; row++) present.id[row] = label[row];
  if (!owners) return { ...present, uncovered: { label: new Uint32Array(), id: [], class: [] } };
  const missing: number[] = [];
  // Backwards, so that the first of several polygons with one label names its row.
  for (let owner = owners.labels.length - 1; owner >= 0; owner--) {
    const row = positionIn(label, owners.labels[owner]);
    if (row < 0) {
      missing.push(owner);
    } else {
      present.id[row] = owners.ids[owner] ?? label[row];
      present.class[row] = owners.classes[owner];
    }
  }
  missing.reverse();
  const uncovered = {
    label: Uint32Array.from(missing, (owner) => owners.labels[owner]),
    id: missing.map((owner) => owners.ids[owner] ?? owners.labels[owner]),
    class: missing.map((owner) => owners.classes[owner]),
  };
  return { ...present, uncovered };
}

export function finishMeasurements({ label, shapes, values, medians }: LabelSums, owners?: LabelOwners): Measurements {
  const channels = values.map((channel, c) => finishChannel(label.length, channel, medians?.[c]));
  return { count: label.length, ...identify(label, owners), ...finishShapes(shapes), channels };
}
