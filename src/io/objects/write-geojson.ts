import type { Feature, FeatureCollection, Geometry } from 'geojson';
import { checkChoice, describe, invalidArgument } from '../../core/checks.js';
import { CytotileError, messageOf, throwIfAborted } from '../../core/errors.js';
import { pacer } from '../../core/pacer.js';
import { classOf } from '../../core/polygons.js';
import type { ProgressOptions } from '../../core/progress.js';
import type { Column, Table } from '../../core/table.js';
import { writeAtomically, type Destination } from '../output/sink.js';
import { checkTable } from '../tables/check-table.js';
import { isRecord, measurementsOf } from './measurements.js';

const OBJECT_TYPES = ['detection', 'annotation', 'cell', 'tile'] as const;
const CHUNK_CHARACTERS = 2 ** 18;

export type FeaturesInput = FeatureCollection | Iterable<Feature | Feature[]> | AsyncIterable<Feature | Feature[]>;

export interface WriteGeoJsonOptions extends ProgressOptions {
  /** A feature takes the row whose `label` is its `properties.label`: the numbers as measurements, and `class`. */
  measurements?: Table;
  /** What QuPath makes of the features. Default: a feature's own `objectType`, else `cell` if it has a nucleus, else `detection`. */
  objectType?: (typeof OBJECT_TYPES)[number];
}

interface MeasurementRows {
  rowOf: Map<unknown, number>;
  classes: Column['values'] | undefined;
  numeric: Column[];
}

function indexRows(table: Table): MeasurementRows {
  checkTable('measurements', table);
  const named = (wanted: string): Column['values'] | undefined =>
    table.columns.find(({ name }) => name === wanted)?.values;
  const labels = named('label');
  if (!labels) throw new CytotileError('invalid-argument', 'measurements needs a column "label" to match features by.');
  const rowOf = new Map<unknown, number>();
  labels.forEach((label, row) => {
    if (rowOf.has(label)) throw invalidArgument(`The label in row ${row} of measurements`, label, 'in no other row');
    rowOf.set(label, row);
  });
  const numeric = table.columns.filter(
    ({ name, values }) =>
      name !== 'class' && !(Array.isArray(values) && values.some((value) => typeof value === 'string')),
  );
  return { rowOf, classes: named('class'), numeric };
}

/** The same for a name in every file, and neither near black nor near white. */
function colourOf(name: string): number[] {
  let hash = 0x811c9dc5;
  for (let i = 0; i < name.length; i++) hash = Math.imul(hash ^ name.charCodeAt(i), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
  return [8, 16, 24].map((shift) => 32 + (((hash >>> shift) & 255) % 192));
}

/** QuPath stores a derived class, such as "Tumor: Positive", as a list of names. */
function classification(name: string, stored: unknown): object {
  const color = isRecord(stored) && Array.isArray(stored.color) ? stored.color : colourOf(name);
  return /^[^:]+(: [^:]+)+$/.test(name) ? { names: name.split(': '), color } : { name, color };
}

function quPathProperties(feature: Feature, rows: MeasurementRows | undefined, objectType: string | undefined): object {
  const own = feature.properties ?? {};
  const row = rows?.rowOf.get(own.label);
  const properties: Record<string, unknown> = {};
  const measurements: Record<string, unknown> = {};
  // QuPath's reader fails on a null name, and on a measurement that is not a number; it drops unknown properties.
  for (const name in own) {
    if (own[name] !== null) properties[name] = own[name];
    if (Number.isFinite(own[name]) && name !== 'class' && name !== 'color') measurements[name] = own[name];
  }
  for (const [name, value] of Object.entries(measurementsOf(own.measurements) ?? {})) {
    if (Number.isFinite(value)) measurements[name] = value;
  }
  let className = classOf(own);
  if (rows && row !== undefined) {
    for (const { name, values } of rows.numeric) if (Number.isFinite(values[row])) measurements[name] = values[row];
    const listed = rows.classes?.[row] ?? '';
    if (listed !== '' && !Number.isNaN(listed)) className = String(listed);
  }
  properties.objectType =
    objectType ?? own.objectType ?? own.object_type ?? ('nucleusGeometry' in feature ? 'cell' : 'detection');
  const keepsColour = className === classOf(own);
  properties.classification = className ? classification(className, keepsColour && own.classification) : undefined;
  if ('class' in own) properties.class = className ?? undefined;
  properties.measurements = measurements;
  return properties;
}

function geometryText(geometry: Geometry | undefined, index: number): string {
  const fault = (problem: string): CytotileError =>
    new CytotileError('invalid-geometry', `Feature ${index} has ${problem}.`);
  if (typeof geometry?.type !== 'string')
    throw fault(`the geometry ${describe(geometry)}; QuPath needs one for each object`);
  const text = JSON.stringify(geometry);
  // JSON has no NaN or Infinity: they come out as null.
  if (/[[,]null[,\]]/.test(text)) throw fault('a coordinate that is not a finite number');
  return text;
}

function featureText(feature: Feature, index: number, rows?: MeasurementRows, objectType?: string): string {
  if (!isRecord(feature)) throw invalidArgument(`features[${index}]`, feature, 'a GeoJSON Feature');
  const nucleus = feature.nucleusGeometry as Geometry | undefined;
  // QuPath gives an object a UUID of its own if its id is not one.
  const id: unknown = feature.id ?? feature.properties?.label ?? undefined;
  const shapes = `"geometry":${geometryText(feature.geometry, index)}${nucleus ? `,"nucleusGeometry":${geometryText(nucleus, index)}` : ''}`;
  try {
    const properties = JSON.stringify(quPathProperties(feature, rows, objectType));
    return `{"type":"Feature",${id === undefined ? '' : `"id":${JSON.stringify(id)},`}${shapes},"properties":${properties}}`;
  } catch (cause) {
    throw new CytotileError('invalid-argument', `Feature ${index} cannot be written as JSON (${messageOf(cause)}).`, {
      cause,
    });
  }
}

/**
 * Writes a FeatureCollection that QuPath 0.4 and later imports with classes and measurements, a feature a line. Only
 * one chunk of text is in memory at a time, so `features` may come from a generator. A feature's id is its own, else
 * its `label`. Progress counts features; `total` is Infinity until a stream ends.
 */
export async function writeGeoJson(
  destination: Destination,
  features: FeaturesInput,
  options: WriteGeoJsonOptions = {},
): Promise<void> {
  const items = isRecord(features) && 'features' in features ? (features.features as Feature[]) : features;
  if (typeof items !== 'object' || items === null || !(Symbol.iterator in items || Symbol.asyncIterator in items)) {
    throw invalidArgument('features', features, 'a FeatureCollection, or a list or stream of features');
  }
  if (options.objectType !== undefined) checkChoice('objectType', options.objectType, OBJECT_TYPES);
  const rows = options.measurements && indexRows(options.measurements);
  const total = Array.isArray(items)
    ? items.reduce((sum, item) => sum + (Array.isArray(item) ? item.length : 1), 0)
    : Infinity;
  const pace = pacer('Writing outlines', options);
  const encoder = new TextEncoder();
  throwIfAborted(options.signal);
  await writeAtomically(destination, async (sink) => {
    let text = '{"type":"FeatureCollection","features":[';
    let count = 0;
    for await (const item of items as AsyncIterable<Feature | Feature[]>) {
      throwIfAborted(options.signal);
      for (const feature of Array.isArray(item) ? item : [item]) {
        text += (count > 0 ? ',\n' : '\n') + featureText(feature, count++, rows, options.objectType);
        if (text.length < CHUNK_CHARACTERS) continue;
        await sink.write(encoder.encode(text));
        await pace(count, total);
        text = '';
      }
    }
    await sink.write(encoder.encode(`${text}\n]}\n`));
    await pace(count, count);
  });
}
