import type { Geometry, Position } from 'geojson';
import { describe } from '../../core/checks.js';
import { CytotileError } from '../../core/errors.js';
import { GrowingArray } from '../../core/growing-array.js';
import { PolygonPacker } from '../../core/pack-polygons.js';
import type { PolygonIdentity } from '../../core/polygons.js';
import { checkLimit, OBJECT_LIMITS } from '../text/limits.js';
import type { CoordinateUnit, FormatDetails, ObjectFile, ObjectFormat, ReadObjectsOptions } from './types.js';

export interface FileObject {
  geometry: Geometry | null | undefined;
  nucleus?: Geometry | null;
  id?: unknown;
  class?: unknown;
  properties?: Record<string, unknown> | null;
  /** Where the object is in the file, for messages: "the feature at line 12". */
  place: string;
}

interface Shapes {
  parts: Position[][][];
  points: Position[];
  lines: number;
}

/** Counts by name; any name is safe, `__proto__` too. */
export class Tally {
  readonly counts = new Map<string, number>();

  add(name: string): void {
    this.counts.set(name, (this.counts.get(name) ?? 0) + 1);
  }

  toObject(): Record<string, number> {
    return Object.fromEntries(this.counts);
  }
}

/** A copy of its own, for a slice keeps alive the whole text that it was cut from. */
export function detach(text: string): string {
  return ` ${text}`.slice(1);
}

function cleanText(text: string): string | null {
  return detach(text.replaceAll('\0', '').trim().normalize()) || null;
}

function cleanId(id: unknown): PolygonIdentity['id'] {
  if (typeof id === 'string') return cleanText(id);
  return typeof id === 'number' && Number.isFinite(id) ? id : null;
}

function enclosesArea(ring: Position[]): boolean {
  const [first, last] = [ring[0], ring[ring.length - 1]];
  return ring.length > 3 || (ring.length === 3 && (first[0] !== last[0] || first[1] !== last[1]));
}

/** Takes the objects of any format, one at a time, and makes the `ObjectFile`. */
export class ObjectCollector {
  readonly name: string;
  readonly options: ReadObjectsOptions;
  readonly details: FormatDetails = {};
  private unit: CoordinateUnit | null = null;
  private readonly polygons = new PolygonPacker();
  private nuclei: PolygonPacker | null = null;
  private readonly pointCoordinates = new GrowingArray(Float64Array);
  private readonly points: Omit<ObjectFile['points'], 'count' | 'coordinates'> = {
    ids: [],
    classes: [],
    properties: [],
  };
  private readonly classNames = new Map<string, string | null>();
  private readonly classes = new Tally();
  private readonly geometryTypes = new Tally();
  private readonly skipped = new Tally();
  private polygonCount = 0;
  private vertexCount = 0;
  private objectCount = 0;
  private unclassified = 0;

  constructor(name: string, options: ReadObjectsOptions) {
    this.name = name;
    this.options = options;
  }

  /** To call before reading, so that a missing pixel size is refused at once. The `unit` option overrides `usual`. */
  settleUnit({ stated, usual }: { stated?: CoordinateUnit; usual?: CoordinateUnit }): void {
    const { unit, keepUnit, pixelSize } = this.options;
    this.unit = stated ?? unit ?? usual ?? null;
    if (this.unit !== 'micrometre' || keepUnit || pixelSize !== undefined) return;
    throw new CytotileError(
      'invalid-argument',
      `${this.name} has coordinates in micrometres. Give the image's micrometres a pixel with the option pixelSize ` +
        '(--pixel-size on the command line).',
    );
  }

  skip(reason: string): void {
    this.skipped.add(reason);
  }

  add(object: FileObject): void {
    const { geometry, place } = object;
    if (geometry === null || geometry === undefined) return this.skip('no geometry');
    const { parts, points, lines } = this.shapesOf(geometry, place);
    if (lines > 0) this.skip('line');
    if (parts.length + points.length === 0) return lines > 0 ? undefined : this.skip('too few vertices');
    const id = cleanId(object.id);
    const className = this.count(geometry.type, object.class);
    const properties = this.options.keepProperties === false ? null : (object.properties ?? null);
    for (const [x, y] of points) this.pushPoint(x, y, id, className, properties);
    if (parts.length === 0) return;
    this.polygons.add({ type: 'MultiPolygon', coordinates: parts }, id, className, properties);
    const nucleus = object.nucleus ? this.shapesOf(object.nucleus, place).parts : [];
    if (nucleus.length > 0) this.nuclei ??= this.startNuclei();
    this.nuclei?.add({ type: 'MultiPolygon', coordinates: nucleus });
    this.polygonCount++;
    this.checkCount();
  }

  /** The short way for tables, whose coordinates are checked already. */
  addPoint(x: number, y: number, id: unknown, className: unknown): void {
    this.pushPoint(x, y, cleanId(id), this.count('Point', className), null);
  }

  finish(format: ObjectFormat): ObjectFile {
    const polygons = this.polygons.finish();
    const nuclei = this.nuclei && Object.assign(this.nuclei.finish(), { ids: polygons.ids, classes: polygons.classes });
    const points = { count: this.points.ids.length, coordinates: this.pointCoordinates.view(), ...this.points };
    const { pixelSize, keepUnit } = this.options;
    const scaled = this.unit === 'micrometre' && !keepUnit && pixelSize !== undefined;
    if (scaled) {
      const { x, y } = typeof pixelSize === 'number' ? { x: pixelSize, y: pixelSize } : pixelSize;
      const arrays = [polygons.coordinates, polygons.bounds, points.coordinates];
      for (const pairs of nuclei ? [...arrays, nuclei.coordinates, nuclei.bounds] : arrays) {
        for (let i = 0; i < pairs.length; i++) pairs[i] /= i & 1 ? y : x;
      }
    }
    return {
      name: this.name,
      format,
      unit: scaled ? 'pixel' : this.unit,
      storedUnit: this.unit,
      polygons,
      nuclei,
      points,
      skipped: Array.from(this.skipped.counts, ([reason, count]) => ({ reason, count })),
      census: {
        objectCount: this.objectCount,
        classes: this.classes.toObject(),
        unclassified: this.unclassified,
        geometryTypes: this.geometryTypes.toObject(),
        ...this.details,
      },
    };
  }

  /** Counts an object and returns its class, as one string shared by all of that class. */
  private count(type: string, value: unknown): string | null {
    const text = typeof value === 'object' || value === undefined || Number.isNaN(value) ? '' : String(value);
    let className = this.classNames.get(text);
    if (className === undefined) this.classNames.set(detach(text), (className = cleanText(text)));
    this.objectCount++;
    this.geometryTypes.add(type);
    if (className === null) this.unclassified++;
    else this.classes.add(className);
    return className;
  }

  private pushPoint(
    x: number,
    y: number,
    id: PolygonIdentity['id'],
    className: string | null,
    properties: Record<string, unknown> | null,
  ): void {
    this.pointCoordinates.push(x);
    this.pointCoordinates.push(y);
    this.points.ids.push(id);
    this.points.classes.push(className);
    this.points.properties.push(properties);
    this.checkCount();
  }

  private checkCount(): void {
    checkLimit(this.name, this.polygonCount + this.points.ids.length, OBJECT_LIMITS.objects, 'objects');
  }

  private startNuclei(): PolygonPacker {
    const nuclei = new PolygonPacker();
    for (let i = 0; i < this.polygonCount; i++) nuclei.add(null);
    return nuclei;
  }

  /** Checks a geometry, which may be anything that a file held, and sorts what is in it. */
  private shapesOf(geometry: Geometry, place: string, shapes: Shapes = { parts: [], points: [], lines: 0 }): Shapes {
    const fault = (problem: string): CytotileError =>
      new CytotileError('invalid-geometry', `In ${this.name}, ${place} has ${problem}.`);
    const list = <T>(value: T[]): T[] => {
      if (!Array.isArray(value)) throw fault(`${describe(value)} where a list of coordinates belongs`);
      return value;
    };
    const positions = (value: Position[]): Position[] => {
      for (const position of list(value)) {
        if (Array.isArray(position) && Number.isFinite(position[0]) && Number.isFinite(position[1])) continue;
        throw fault(`the vertex ${describe(position)}; coordinates must be finite numbers`);
      }
      checkLimit(this.name, (this.vertexCount += value.length), OBJECT_LIMITS.vertices, 'vertices');
      return value;
    };
    const addPart = (rings: Position[][]): void => {
      list(rings).forEach(positions);
      if (rings.length > 0 && enclosesArea(rings[0])) shapes.parts.push(rings.filter(enclosesArea));
    };
    switch (geometry?.type) {
      case 'Polygon':
        addPart(geometry.coordinates);
        break;
      case 'MultiPolygon':
        list(geometry.coordinates).forEach(addPart);
        break;
      case 'Point':
        if (list(geometry.coordinates).length > 0) shapes.points.push(...positions([geometry.coordinates]));
        break;
      case 'MultiPoint':
        for (const point of positions(geometry.coordinates)) shapes.points.push(point);
        break;
      case 'LineString':
      case 'MultiLineString':
        shapes.lines++;
        break;
      case 'GeometryCollection':
        for (const member of list(geometry.geometries)) this.shapesOf(member, place, shapes);
        break;
      default:
        throw fault(
          `the geometry type ${describe((geometry as Geometry | null)?.type)}, which GeoJSON does not define`,
        );
    }
    return shapes;
  }
}
