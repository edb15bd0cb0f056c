import { positionIn } from '../../core/math.js';
import type { PolygonIdentity } from '../../core/polygons.js';
import type { LabelOwners } from '../../runtime/raster.js';
import { createColumns, writeRow, type MeasuredColumns } from './columns.js';
import type { LabelSums } from './sums.js';

export interface Identities {
  label: Uint32Array;
  /** The polygon's own id, or the label if it has none. */
  id: (string | number)[];
  class: PolygonIdentity['class'][];
}

/** Columns with one row for each label present, ascending. */
export interface Measurements extends Identities, MeasuredColumns {
  count: number;
  /** The polygons that have no row because they cover no pixel: too small, outside the image, or hidden by others. */
  uncovered: Identities;
}

function identify(label: Uint32Array, owners?: LabelOwners): Identities & { uncovered: Identities } {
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

export function toMeasurements(columns: MeasuredColumns, owners?: LabelOwners): Measurements {
  return { count: columns.label.length, ...identify(columns.label, owners), ...columns };
}

export function finishMeasurements(sums: LabelSums, owners?: LabelOwners): Measurements {
  const columns = createColumns(sums.label.length, sums);
  for (let row = 0; row < sums.label.length; row++) writeRow(columns, row, sums, row);
  return toMeasurements(columns, owners);
}
