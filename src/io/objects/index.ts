export { OBJECT_LIMITS } from '../text/limits.js';
export { describeObjects, type ObjectsDescription } from './describe-objects.js';
export { readObjects } from './read-objects.js';
export type {
  ColumnChoice,
  CoordinateUnit,
  FormatDetails,
  ObjectCensus,
  ObjectFile,
  ObjectFormat,
  PointObjects,
  ReadObjectsOptions,
} from './types.js';
export { writeGeoJson, type FeaturesInput, type WriteGeoJsonOptions } from './write-geojson.js';
