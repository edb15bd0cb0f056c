import { positionIn } from '../../core/math.js';
import { inTurns, pacer } from '../../core/pacer.js';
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

async function identify(label: Uint32Array, owners?: LabelOwners): Promise<Identities & { uncovered: Identities }> {
  const pace = pacer();
  const id: Identities['id'] = new Array(label.length);
  await inTurns(pace, label.length, (first, end) => {
    for (let row = first; row < end; row++) id[row] = label[row];
  });
  const present: Identities = { label, id, class: new Array(label.length) };
  await inTurns(pace, label.length, (first, end) => present.class.fill(null, first, end));
  const { labels = [], ids = [], classes = [] } = owners ?? {};
  const isNamed = new Uint8Array(owners ? label.length : 0);
  const missing = { label: [] as number[], id: [] as Identities['id'], class: [] as Identities['class'] };
  await inTurns(pace, labels.length, (first, end) => {
    for (let owner = first; owner < end; owner++) {
      const row = positionIn(label, labels[owner]);
      if (row < 0) {
        missing.label.push(labels[owner]);
        missing.id.push(ids[owner] ?? labels[owner]);
        missing.class.push(classes[owner]);
      } else if (!isNamed[row]) {
        // The first of several polygons with one label names its row.
        isNamed[row] = 1;
        id[row] = ids[owner] ?? label[row];
        present.class[row] = classes[owner];
      }
    }
  });
  return { ...present, uncovered: { ...missing, label: new Uint32Array(missing.label) } };
}

export async function toMeasurements(columns: MeasuredColumns, owners?: LabelOwners): Promise<Measurements> {
  return { count: columns.label.length, ...(await identify(columns.label, owners)), ...columns };
}

export function finishMeasurements(sums: LabelSums, owners?: LabelOwners): Promise<Measurements> {
  const columns = createColumns(sums.label.length, sums);
  for (let row = 0; row < sums.label.length; row++) writeRow(columns, row, sums, row);
  return toMeasurements(columns, owners);
}
