import type { Geometry, LineString, Point, Polygon, Position } from 'geojson';
import { CytotileError } from '../../core/errors.js';
import { checkLimit, OBJECT_LIMITS } from '../text/limits.js';

/** PostGIS and Shapely mark these with high bits, where ISO adds 1000, 2000 or 3000 to the type. */
const [HAS_Z, HAS_M, HAS_SRID] = [0x80000000, 0x40000000, 0x20000000];

/** Well-known binary, ISO or extended, in either byte order. Z and M are dropped. `where` begins a message. */
export function parseWkb(bytes: Uint8Array, where: string): Geometry {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let at = 0;
  const advance = (length: number): number => {
    if (at + length > bytes.length) throw new CytotileError('corrupt-file', `${where} has a truncated WKB geometry.`);
    return (at += length) - length;
  };

  function geometry(depth: number): Geometry {
    checkLimit(where, depth, OBJECT_LIMITS.nesting, 'levels of nesting');
    const order = bytes[advance(1)];
    if (order > 1) throw new CytotileError('corrupt-file', `${where} has a geometry that is not WKB.`);
    const word = (): number => view.getUint32(advance(4), order === 1);
    const code = word();
    if (code & HAS_SRID) word();
    const iso = code & 0x1fffffff;
    const extra = Math.floor(iso / 1000);
    const axes = 2 + (code & HAS_Z || extra & 1 ? 1 : 0) + (code & HAS_M || extra & 2 ? 1 : 0);
    const position = (): Position => {
      const start = advance(8 * axes);
      return [view.getFloat64(start, order === 1), view.getFloat64(start + 8, order === 1)];
    };
    const several = <T>(read: () => T): T[] => {
      const items: T[] = [];
      for (let count = word(); count > 0; count--) items.push(read());
      return items;
    };
    const members = <T extends Point | LineString | Polygon>(): T['coordinates'][] =>
      several(() => (geometry(depth + 1) as T).coordinates);
    switch (extra > 3 ? 0 : iso % 1000) {
      case 1: {
        const coordinates = position();
        return { type: 'Point', coordinates: coordinates.every(Number.isNaN) ? [] : coordinates };
      }
      case 2:
        return { type: 'LineString', coordinates: several(position) };
      case 3:
        return { type: 'Polygon', coordinates: several(() => several(position)) };
      case 4:
        return { type: 'MultiPoint', coordinates: members<Point>().filter((point) => point?.length !== 0) };
      case 5:
        return { type: 'MultiLineString', coordinates: members<LineString>() };
      case 6:
        return { type: 'MultiPolygon', coordinates: members<Polygon>() };
      case 7:
        return { type: 'GeometryCollection', geometries: several(() => geometry(depth + 1)) };
      default:
        throw new CytotileError('unsupported-format', `${where} has the WKB type ${iso}, which is not supported.`);
    }
  }
  return geometry(1);
}
