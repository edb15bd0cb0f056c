// Packing for polygons that are used more than once, and so get a spatial index.
import { packInto, Packer, type PackedPolygons, type PolygonsInput } from './polygons.js';
import { withIndex } from './spatial-index.js';

/** Checks GeoJSON and packs it. Every feature keeps its position, also one that has no area. */
export function packPolygons(polygons: PolygonsInput): PackedPolygons {
  return withIndex(packInto(polygons));
}

/** Packs features one at a time, so that a file's GeoJSON never has to be in memory as a whole. */
export class PolygonPacker extends Packer {
  override finish(): PackedPolygons {
    return withIndex(super.finish());
  }
}
