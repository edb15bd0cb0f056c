// The two masks of a cell must have one label, but polygons are labelled by their position in their own file.
import { CytotileError } from '../../core/errors.js';
import { packPolygons } from '../../core/pack-polygons.js';
import type { PackedPolygons, PolygonIdentity } from '../../core/polygons.js';
import type { TileSource } from '../../core/source.js';
import { MAX_LABEL } from '../../ops/polygons/feature-labels.js';
import type { Context } from '../../runtime/context.js';
import { traitsOf } from '../run/traits.js';
import { isSource, labeledPolygonSource, toLabelSource, type SlideLabels } from '../sources/polygon-source.js';

/** The position of each id, if every object has one of its own. */
function positionsById(ids: readonly PolygonIdentity['id'][]): Map<string, number> | null {
  const positions = new Map(ids.map((id, i) => [String(id), i]));
  return positions.size === ids.length && !ids.includes(null) ? positions : null;
}

/** The label that each polygon has in the other mask; undefined if that is its position + 1. */
function labelsIn(other: TileSource, { ids, count }: PackedPolygons): Uint32Array | undefined {
  const owners = traitsOf(other).owners?.();
  const hasIds = positionsById(ids) !== null;
  if (!owners) {
    const areLabels = hasIds && ids.every((id) => /^[1-9]\d*$/.test(String(id)) && Number(id) <= MAX_LABEL);
    return areLabels ? Uint32Array.from(ids, Number) : undefined;
  }
  const partners = hasIds ? positionsById(owners.ids) : null;
  if (partners && ids.some((id) => partners.has(String(id)))) {
    let unused = owners.labels.reduce((a, b) => Math.max(a, b), 0);
    return Uint32Array.from(ids, (id) => owners.labels[partners.get(String(id)) ?? -1] ?? ++unused);
  }
  if (count === owners.labels.length) return owners.labels;
  const found = `The two masks have ${owners.labels.length} and ${count} polygons, and no ids by which to pair them`;
  throw new CytotileError('size-mismatch', `${found}. Give both outlines of a cell one id, or the same position.`);
}

/** One or two masks as label sources in which a cell has the same label. */
export function pairMasks(ctx: Context, masks: readonly SlideLabels[], image: TileSource): TileSource[] {
  const relabeled = masks.length === 2 ? masks.findLastIndex((mask) => !isSource(mask)) : -1;
  if (relabeled < 0) return masks.map((mask) => toLabelSource(ctx, 'masks', mask, image));
  const other = toLabelSource(ctx, 'masks', masks[1 - relabeled], image);
  const polygons = packPolygons(masks[relabeled] as Exclude<SlideLabels, TileSource>);
  const source = labeledPolygonSource(ctx, polygons, { labels: labelsIn(other, polygons) }, image);
  return relabeled === 0 ? [source, other] : [other, source];
}
