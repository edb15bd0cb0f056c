import type { Feature, FeatureCollection, Geometry, MultiPolygon, Position } from 'geojson';
import { checkInteger, describe, invalidArgument } from './checks.js';
import { CytotileError } from './errors.js';
import { GrowingArray } from './growing-array.js';

/** What identifies a polygon to its owner. */
export interface PolygonIdentity {
  id: string | number | null;
  class: string | null;
}

/**
 * Features packed into flat arrays. A feature has parts, a part has rings (its shell, then its holes), and a ring
 * has vertices; each `…Starts` array has one entry more than there are things. Treat it as read-only.
 */
export interface PackedPolygons {
  count: number;
  /** x, y of every vertex. A ring does not repeat its first vertex. */
  coordinates: Float64Array;
  /** The first vertex of each ring. */
  ringStarts: Uint32Array;
  /** The first ring of each part. */
  partStarts: Uint32Array;
  /** The first part of each feature. A feature without area, such as a point, has none. */
  featureStarts: Uint32Array;
  /** minX, minY, maxX, maxY of each feature; infinite and inverted for one without vertices. */
  bounds: Float64Array;
  ids: PolygonIdentity['id'][];
  classes: PolygonIdentity['class'][];
  properties: (Record<string, unknown> | null)[];
}

type AnyFeature = Feature<Geometry | null>;

/** GeoJSON in pixel coordinates, or its packed form, which is worth making for polygons used more than once. */
export type PolygonsInput =
  PackedPolygons | FeatureCollection<Geometry | null> | AnyFeature | Geometry | readonly (AnyFeature | Geometry)[];

/** The class as QuPath (`classification`), Histolytics (`class_name`) or cytotile (`class`) stores it. */
export function classOf(properties: Record<string, unknown> | null | undefined): string | null {
  const value = properties?.classification ?? properties?.class_name ?? properties?.class;
  if (typeof value !== 'object') return value === undefined ? null : String(value);
  const { name, names } = (value ?? {}) as { name?: unknown; names?: unknown };
  if (Array.isArray(names)) return names.filter((part) => typeof part === 'string').join(': ');
  return typeof name === 'string' ? name : null;
}

function idOf({ id, properties }: AnyFeature): PolygonIdentity['id'] {
  const value: unknown = id ?? properties?.id ?? properties?.cell_id;
  return typeof value === 'string' || typeof value === 'number' ? value : null;
}

/** How much to expect, which saves growing. */
export interface PackerOptions {
  vertices?: number;
  features?: number;
  /** @internal */
  allocate?: (length: number) => Float64Array;
}

/** Checks features and appends them to the flat arrays. */
export class Packer {
  private readonly coordinates: GrowingArray<Float64Array>;
  private readonly ringStarts: GrowingArray<Uint32Array>;
  private readonly partStarts: GrowingArray<Uint32Array>;
  private readonly featureStarts: GrowingArray<Uint32Array>;
  private readonly bounds: GrowingArray<Float64Array>;
  private readonly ids: PackedPolygons['ids'];
  private readonly classes: PackedPolygons['classes'];
  private readonly properties: PackedPolygons['properties'];
  private count = 0;

  constructor(options: PackerOptions = {}) {
    const { vertices = 1024, features = 64, allocate } = options;
    checkInteger('vertices', vertices, 0);
    checkInteger('features', features, 0);
    this.coordinates = new GrowingArray(Float64Array, 2 * vertices, allocate);
    this.bounds = new GrowingArray(Float64Array, 4 * features, allocate);
    [this.ringStarts, this.partStarts, this.featureStarts] = [0, 1, 2].map(
      () => new GrowingArray(Uint32Array, features + 1),
    );
    [this.ids, this.classes, this.properties] = [0, 1, 2].map(() => new Array(features));
    for (const starts of [this.ringStarts, this.partStarts, this.featureStarts]) starts.push(0);
  }

  add(
    geometry: Geometry | null,
    id: PolygonIdentity['id'] = null,
    className: PolygonIdentity['class'] = null,
    properties: Record<string, unknown> | null = null,
  ): void {
    const box = this.bounds.reserve(4);
    const at = this.bounds.length;
    box[at] = box[at + 1] = Infinity;
    box[at + 2] = box[at + 3] = -Infinity;
    if (geometry !== null) this.addGeometry(geometry);
    this.bounds.length += 4;
    this.featureStarts.push(this.partStarts.length - 1);
    this.ids[this.count] = id;
    this.classes[this.count] = className;
    this.properties[this.count++] = properties;
  }

  finish(): PackedPolygons {
    this.ids.length = this.classes.length = this.properties.length = this.count;
    return {
      count: this.count,
      coordinates: this.coordinates.view(),
      ringStarts: this.ringStarts.view(),
      partStarts: this.partStarts.view(),
      featureStarts: this.featureStarts.view(),
      bounds: this.bounds.view(),
      ids: this.ids,
      classes: this.classes,
      properties: this.properties,
    };
  }

  private addGeometry(geometry: Geometry): void {
    if (geometry?.type === 'Polygon') this.addPart(geometry.coordinates);
    else if (geometry?.type === 'MultiPolygon') for (const part of this.list(geometry.coordinates)) this.addPart(part);
    else if (geometry?.type === 'GeometryCollection') this.list(geometry.geometries).forEach(this.addGeometry, this);
    else if (!/^(Multi)?(Point|LineString)$/.test(geometry?.type)) {
      throw this.fault(`has the geometry type ${describe(geometry?.type)}; it must be a GeoJSON geometry`);
    }
  }

  private addPart(rings: Position[][]): void {
    for (const ring of this.list(rings)) this.addRing(this.list(ring));
    this.partStarts.push(this.ringStarts.length - 1);
  }

  private addRing(ring: Position[]): void {
    const out = this.coordinates.reserve(2 * ring.length);
    const start = this.coordinates.length;
    const box = this.bounds.data;
    const at = this.bounds.length;
    let minX = box[at];
    let minY = box[at + 1];
    let maxX = box[at + 2];
    let maxY = box[at + 3];
    let end = start;
    for (let i = 0; i < ring.length; i++) {
      const vertex = ring[i];
      if (!vertex || !Number.isFinite(vertex[0]) || !Number.isFinite(vertex[1])) {
        throw this.fault(`has the vertex ${describe(vertex)}; coordinates must be finite numbers`);
      }
      const x = vertex[0];
      const y = vertex[1];
      out[end++] = x;
      out[end++] = y;
      if (x < minX) minX = x;
      if (x > maxX) maxX = x;
      if (y < minY) minY = y;
      if (y > maxY) maxY = y;
    }
    if (end - start > 2 && out[start] === out[end - 2] && out[start + 1] === out[end - 1]) end -= 2;
    box[at] = minX;
    box[at + 1] = minY;
    box[at + 2] = maxX;
    box[at + 3] = maxY;
    this.coordinates.length = end;
    this.ringStarts.push(end / 2);
  }

  private list<T>(value: T[]): T[] {
    if (!Array.isArray(value)) throw this.fault(`has ${describe(value)} where a list of coordinates belongs`);
    return value;
  }

  private fault(problem: string): CytotileError {
    return new CytotileError('invalid-geometry', `Feature ${this.count} ${problem}.`);
  }
}

function isPacked(polygons: unknown): polygons is PackedPolygons {
  return typeof polygons === 'object' && polygons !== null && 'featureStarts' in polygons;
}

function listFeatures(polygons: Exclude<PolygonsInput, PackedPolygons>): readonly (AnyFeature | Geometry)[] {
  if (Array.isArray(polygons)) return polygons;
  const root = polygons as FeatureCollection | Feature | Geometry | undefined;
  if (typeof root?.type === 'string' && root.type !== 'FeatureCollection') return [root];
  if (root?.type === 'FeatureCollection' && Array.isArray(root.features)) return root.features;
  throw invalidArgument(
    'polygons',
    polygons,
    'a GeoJSON FeatureCollection, Feature or geometry, or a list of features',
  );
}

/** For one use: with no index, and the coordinates in memory from `allocate`. */
export function packInto(polygons: PolygonsInput, allocate?: (length: number) => Float64Array): PackedPolygons {
  if (isPacked(polygons)) return polygons;
  const features = listFeatures(polygons);
  let shellVertices = 0;
  for (const feature of features) {
    const geometry = feature?.type === 'Feature' ? feature.geometry : feature;
    if (geometry?.type === 'Polygon') shellVertices += geometry.coordinates?.[0]?.length ?? 0;
  }
  const packer = new Packer({ vertices: shellVertices, features: features.length, allocate });
  for (const feature of features) {
    if (typeof feature === 'object' && feature && 'geometry' in feature) {
      packer.add(feature.geometry, idOf(feature), classOf(feature.properties), feature.properties ?? null);
    } else {
      packer.add(feature);
    }
  }
  return packer.finish();
}

/** One packed feature as GeoJSON again, with closed rings. */
export function polygonGeometry(polygons: PackedPolygons, feature: number): MultiPolygon {
  if (!isPacked(polygons)) throw invalidArgument('polygons', polygons, 'the result of packPolygons');
  checkInteger('feature', feature, 0, polygons.count - 1);
  const { coordinates, ringStarts, partStarts, featureStarts } = polygons;
  const children = <T>(starts: Uint32Array, parent: number, make: (child: number) => T): T[] =>
    Array.from({ length: starts[parent + 1] - starts[parent] }, (_, i) => make(starts[parent] + i));
  const closedRing = (ring: number): Position[] => {
    const vertices = children(ringStarts, ring, (v) => [coordinates[2 * v], coordinates[2 * v + 1]]);
    return vertices.length > 0 ? [...vertices, [...vertices[0]]] : vertices;
  };
  const parts = children(featureStarts, feature, (part) => children(partStarts, part, closedRing));
  return { type: 'MultiPolygon', coordinates: parts };
}
