import type { Geometry } from 'geojson';
import { describe } from '../../core/checks.js';
import { CytotileError } from '../../core/errors.js';
import { classOf } from '../../core/polygons.js';
import { JsonItems } from '../text/json-items.js';
import type { TextFile } from '../text/open-text.js';
import type { ObjectCollector } from './collector.js';
import { isRecord, measurementsOf } from './measurements.js';
import type { ObjectFormat, ReadObjectsOptions } from './types.js';

function countMeasurements(stored: unknown): number {
  if (Array.isArray(stored)) return stored.length;
  return isRecord(stored) ? Object.keys(stored).length : 0;
}

const OBJECT_TYPES = ['annotation', 'cell', 'detection', 'tile', 'tmaCore'];

/** QuPath's type of an object, as its versions have spelt it. */
function objectTypeOf({ id }: Record<string, unknown>, properties: Record<string, unknown> | null): string | undefined {
  const stated =
    properties?.objectType ?? properties?.object_type ?? (typeof id === 'string' && /^Path(\w+)Object$/.exec(id)?.[1]);
  return typeof stated === 'string'
    ? OBJECT_TYPES.find((type) => type.toLowerCase() === stated.toLowerCase())
    : undefined;
}

function isOnOtherPlane(geometry: unknown, { z, t }: ReadObjectsOptions): boolean {
  if (!isRecord(geometry) || !isRecord(geometry.plane)) return false;
  const { plane } = geometry;
  return (z !== undefined && (plane.z ?? 0) !== z) || (t !== undefined && (plane.t ?? 0) !== t);
}

function addOwnShape(feature: Record<string, unknown>, objects: ObjectCollector, place: string): void {
  const { details, options } = objects;
  const properties = isRecord(feature.properties) ? feature.properties : null;
  const type = objectTypeOf(feature, properties);
  if (type && options.objectTypes?.includes(type) === false) return objects.skip(type);
  if (isOnOtherPlane(feature.geometry, options)) return objects.skip('on another plane');
  if (type) (details.objectTypes ??= {})[type] = (details.objectTypes[type] ?? 0) + 1;
  if (properties) {
    details.measurementCount = (details.measurementCount ?? 0) + countMeasurements(properties.measurements);
    const measurements = options.keepProperties !== false && measurementsOf(properties.measurements);
    if (measurements) properties.measurements = measurements;
    if (Array.isArray(properties.childObjects)) delete properties.childObjects;
  }
  const chosen = options.columns;
  objects.add({
    geometry: feature.geometry as Geometry | null,
    nucleus: feature.nucleusGeometry as Geometry | undefined,
    id: chosen?.id ? properties?.[chosen.id] : (feature.id ?? properties?.id ?? properties?.cell_id),
    class: classOf(chosen?.class ? { class: properties?.[chosen.class] } : properties),
    properties,
    place,
  });
}

function addFeature(feature: Record<string, unknown>, objects: ObjectCollector, place: string): void {
  const children = isRecord(feature.properties) && feature.properties.childObjects;
  addOwnShape(feature, objects, place);
  if (Array.isArray(children)) for (const child of children) addItem(child, objects, place);
}

function addItem(item: unknown, objects: ObjectCollector, place: string): void {
  if (isRecord(item)) {
    if ('geometry' in item || item.type === 'Feature') return addFeature(item, objects, place);
    if (Array.isArray(item.features)) return item.features.forEach((member) => addItem(member, objects, place));
    if ('coordinates' in item || 'geometries' in item) {
      return objects.add({ geometry: item as unknown as Geometry, place });
    }
  }
  const found = isRecord(item) ? `has the keys ${describe(Object.keys(item).slice(0, 8))}` : `is ${describe(item)}`;
  throw new CytotileError(
    'unsupported-format',
    `${objects.name} is JSON but not GeoJSON: ${place} ${found}; it needs "features", "geometry" or "coordinates".`,
  );
}

export async function readGeoJson(text: TextFile, objects: ObjectCollector): Promise<ObjectFormat> {
  const { details } = objects;
  objects.settleUnit({ usual: 'pixel' });
  if (text.head.startsWith('[')) details.root = 'array';
  details.measurementCount = 0;
  let itemCount = 0;
  const items = new JsonItems(objects.name, (item, line, isRoot) => {
    const place = isRoot ? `the object at line ${line}` : `feature ${itemCount++} (line ${line})`;
    try {
      addItem(item, objects, place);
    } catch (cause) {
      // An object with a key such as "toString" cannot be made into a name or a message.
      if (!(cause instanceof TypeError)) throw cause;
      throw new CytotileError('corrupt-file', `In ${objects.name}, ${place} has an object where a value belongs.`, {
        cause,
      });
    }
    if (!isRoot) return;
    const type = Array.isArray(item.features) ? 'FeatureCollection' : item.type;
    details.root = details.root ? 'sequence' : typeof type === 'string' ? type : 'Feature';
  });
  for await (const chunk of text.chunks) items.write(chunk);
  items.end();
  return 'geojson';
}
