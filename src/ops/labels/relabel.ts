import relabelKernel from '../../../shaders/labels/relabel.wgsl';
import { LabelMap } from '../../core/label-map.js';
import type { LabelOwners, Raster } from '../../runtime/raster.js';
import type { Work } from '../../runtime/work.js';
import { uploadLabelMap } from './label-input.js';

export function relabelCpu(labels: Uint32Array, map: LabelMap, keepOthers: boolean, result: Uint32Array): void {
  for (let i = 0, previous = 0, replacement = 0; i < labels.length; i++) {
    if (labels[i] !== previous) {
      previous = labels[i];
      replacement = map.get(previous, keepOthers ? previous : 0);
    }
    result[i] = replacement;
  }
}

/**
 * Polygons follow their labels. Those whose label was removed are dropped; those that never had a pixel stay,
 * with the label 0 if all are renumbered.
 */
export function relabelOwners({ labels, ids, classes }: LabelOwners, map: LabelMap, keepOthers: boolean): LabelOwners {
  const kept = Array.from(labels.keys()).filter((owner) => map.get(labels[owner], 1) !== 0);
  return {
    labels: Uint32Array.from(kept, (owner) => map.get(labels[owner], keepOthers ? labels[owner] : 0)),
    ids: kept.map((owner) => ids[owner] ?? labels[owner]),
    classes: kept.map((owner) => classes[owner]),
  };
}

/** Replaces each label of `from` with that of `to`. Others become 0, or with `keepOthers`, stay. */
export function relabel(
  work: Work,
  labels: Raster<'uint32'>,
  from: ArrayLike<number>,
  to: ArrayLike<number>,
  keepOthers = false,
): Raster<'uint32'> {
  const map = LabelMap.from(from, to);
  const uploaded = work.onGpu ? uploadLabelMap(work, map) : null;
  const result = work.mapChannels('uint32', labels, (relabelled, c) => {
    if (uploaded)
      work.map(relabelKernel, relabelled.device(c), {
        ...uploaded,
        labels: labels.device(c),
        keep_others: Number(keepOthers),
      });
    else relabelCpu(labels.host(c), map, keepOthers, relabelled.host(c));
  });
  const { owners } = labels;
  result.owners = owners && (() => relabelOwners(owners(), map, keepOthers));
  return result;
}

/** The new label of each of the ascending `present`: 0 unless it passes `keep`, and with `reindex`, 1…n. */
export function labelsAfterFilter(present: Uint32Array, keep: (row: number) => boolean, reindex = false): Uint32Array {
  let count = 0;
  return present.map((label, row) => (keep(row) ? (reindex ? ++count : label) : 0));
}
