import { checkInteger, describe } from '../../core/checks.js';
import { CytotileError } from '../../core/errors.js';
import type { PackedPolygons } from '../../core/polygons.js';
import type { LabelOwners } from '../../runtime/raster.js';

export const MAX_LABEL = 2 ** 32 - 1;

export interface LabelingOptions {
  /** The property that holds each feature's label or class name. By default the label is the position + 1. */
  property?: string;
  /**
   * The label of each class name, or `true` to number the names from 1 in alphabetical order, which is also done when
   * `property` holds text. Without `property`, the names are the features' classes.
   */
  classes?: Readonly<Record<string, number>> | true;
}

export interface FeatureLabels {
  /** One for each feature; absent if they are the positions + 1. */
  labels?: Uint32Array;
  classes?: Record<string, number>;
}

function hasArea({ featureStarts }: PackedPolygons, feature: number): boolean {
  return featureStarts[feature + 1] > featureStarts[feature];
}

function propertyOf({ properties, ids, classes }: PackedPolygons, feature: number, property?: string): unknown {
  const value = property === undefined ? undefined : properties[feature]?.[property];
  if (value !== undefined && typeof value !== 'object') return value;
  // Files keep these two in several places, which packing has already sorted out.
  if (property === 'id') return ids[feature];
  return /^class(_name|ification)?$/.test(property ?? 'class') ? classes[feature] : value;
}

function numberAlphabetically(values: unknown[]): Record<string, number> {
  const names = [...new Set(values.filter((value) => value !== undefined && value !== null).map(String))];
  return Object.fromEntries(names.sort().map((name, i) => [name, i + 1]));
}

export function labelFeatures(polygons: PackedPolygons, { property, classes }: LabelingOptions): FeatureLabels {
  if (property === undefined && !classes) return {};
  const values = polygons.ids.map((_, i) => (hasArea(polygons, i) ? propertyOf(polygons, i, property) : undefined));
  const byName = classes || values.some((value) => typeof value === 'string');
  const table = typeof classes === 'object' ? { ...classes } : byName ? numberAlphabetically(values) : undefined;
  for (const name in table) checkInteger(`classes[${describe(name)}]`, table[name], 1, MAX_LABEL);

  const labels = Uint32Array.from(values, (value, feature) => {
    if (!hasArea(polygons, feature)) return 0;
    const name = `The ${property ?? 'class'} of feature ${feature}`;
    if (!table) return checkInteger(name, value as number, 1, MAX_LABEL);
    if (value !== undefined && value !== null && Object.hasOwn(table, String(value))) return table[String(value)];
    const known = describe(Object.keys(table));
    throw new CytotileError(
      'invalid-argument',
      `${name} is ${describe(value)}, which is not among the classes ${known}.`,
    );
  });
  return { labels, classes: table };
}

/** What each label of a rasterized image stands for: a polygon, or in a class mask, a class. */
export function ownersOf(polygons: PackedPolygons, { labels, classes }: FeatureLabels): LabelOwners {
  if (classes) return { labels: Uint32Array.from(Object.values(classes)), ids: [], classes: Object.keys(classes) };
  return {
    labels: labels ?? new Uint32Array(polygons.count).map((_, i) => i + 1),
    ids: polygons.ids,
    classes: polygons.classes,
  };
}
