import { polygonGeometry, type PackedPolygons } from '../../core/polygons.js';
import type { Box } from './rings.js';
import type { CoordinateUnit, ObjectCensus, ObjectFile } from './types.js';
import { isValidPolygon } from './validity.js';

const MOST_NAMES = 100;

export interface ObjectsDescription extends ObjectCensus, Pick<ObjectFile, 'format' | 'skipped'> {
  kind: 'annotations';
  polygonParts: number;
  holes: number;
  /** Polygons that cross or touch themselves, or have misplaced holes or parts. They are read all the same. */
  invalidGeometries: number;
  unit: CoordinateUnit | 'not stated in the file';
  /** In the square of `unit`, by the shoelace formula: holes are subtracted and overlaps count twice. */
  totalArea: number;
  /** minX, minY, maxX, maxY of polygons and points; null if there are none. */
  bounds: Box | null;
  nucleusCount: number;
  nucleusTotalArea: number;
  firstId: string | number | null;
  /** The first 100, of polygons and then of points, if properties were kept. */
  objectNames: string[];
}

function ringArea({ coordinates, ringStarts }: PackedPolygons, ring: number): number {
  const [start, end] = [2 * ringStarts[ring], 2 * ringStarts[ring + 1]];
  // Measured from the first vertex, so that nothing cancels far from the origin.
  const [x, y] = [coordinates[start], coordinates[start + 1]];
  let twice = 0;
  for (let i = start + 2; i + 2 < end; i += 2) {
    twice += (coordinates[i] - x) * (coordinates[i + 3] - y) - (coordinates[i + 2] - x) * (coordinates[i + 1] - y);
  }
  return Math.abs(twice) / 2;
}

function totalArea(polygons: PackedPolygons): number {
  const { partStarts } = polygons;
  let area = 0;
  for (let part = 0; part + 1 < partStarts.length; part++) {
    for (let ring = partStarts[part]; ring < partStarts[part + 1]; ring++) {
      area += (ring === partStarts[part] ? 1 : -1) * ringArea(polygons, ring);
    }
  }
  return area;
}

function boundsOf({ polygons, points }: ObjectFile): Box | null {
  const box: Box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const pairs of [polygons.bounds, points.coordinates]) {
    for (let i = 0; i < pairs.length; i++) {
      box[i & 1] = Math.min(box[i & 1], pairs[i]);
      box[2 + (i & 1)] = Math.max(box[2 + (i & 1)], pairs[i]);
    }
  }
  return box[0] <= box[2] ? box : null;
}

function countWhere(count: number, holds: (index: number) => boolean): number {
  let found = 0;
  for (let i = 0; i < count; i++) if (holds(i)) found++;
  return found;
}

function firstNames({ polygons, points }: ObjectFile): string[] {
  const names: string[] = [];
  for (const list of [polygons.properties, points.properties]) {
    for (let i = 0; i < list.length && names.length < MOST_NAMES; i++) {
      const name = list[i]?.name;
      // The points of one object share their properties.
      if (typeof name === 'string' && name && list[i] !== list[i - 1]) names.push(name);
    }
  }
  return names;
}

/** A summary that can be printed as JSON. Read with `keepUnit` to describe a file in its own unit. */
export function describeObjects(file: ObjectFile): ObjectsDescription {
  const { polygons, nuclei, points } = file;
  const polygonParts = polygons.partStarts.length - 1;
  return {
    kind: 'annotations',
    format: file.format,
    ...file.census,
    polygonParts,
    holes: polygons.ringStarts.length - 1 - polygonParts,
    invalidGeometries: countWhere(polygons.count, (i) => !isValidPolygon(polygonGeometry(polygons, i).coordinates)),
    unit: file.unit ?? 'not stated in the file',
    totalArea: totalArea(polygons),
    bounds: boundsOf(file),
    nucleusCount: nuclei ? countWhere(nuclei.count, (i) => nuclei.featureStarts[i + 1] > nuclei.featureStarts[i]) : 0,
    nucleusTotalArea: nuclei ? totalArea(nuclei) : 0,
    firstId: (polygons.count > 0 ? polygons : points).ids[0] ?? null,
    objectNames: firstNames(file),
    skipped: file.skipped,
  };
}
