import type { Geometry, Position } from 'geojson';
import { CytotileError } from '../../core/errors.js';
import { GrowingArray } from '../../core/growing-array.js';
import { pacer } from '../../core/pacer.js';
import { checkLimit, OBJECT_LIMITS } from '../text/limits.js';
import { detach, type ObjectCollector } from './collector.js';
import type { TableLayout } from './columns.js';
import { roundedRing } from './rings.js';

/** How many rows are looked at to tell points from vertices. */
export const SAMPLE_ROWS = 2000;

/** The ids of outlines come in runs of three or more, and a run's id does not come back. */
function looksLikeVertices(ids: unknown[]): boolean {
  const seen = new Set<unknown>();
  let run = 3;
  for (let i = 0; i < ids.length; i++) {
    if (i > 0 && ids[i] === ids[i - 1]) run++;
    else if (run < 3 || seen.has(ids[i]) || (ids[i] ?? '') === '') return false;
    else run = 1;
    seen.add(ids[i]);
  }
  return run >= 3 ? seen.size > 0 : ids.length >= SAMPLE_ROWS;
}

const detached = (value: unknown): unknown => (typeof value === 'string' ? detach(value) : value);

/** What the columns of a `TableLayout` hold in one row. */
export interface RowValues {
  x: number;
  y: number;
  id: unknown;
  class: unknown;
  /** Tells outlines apart. */
  key: unknown;
  order: number;
  shape: unknown;
}

/** A spreadsheet may have sorted the rows. Numbers that repeat belong to several rings, and are no order. */
function inStatedOrder(vertices: number[], orders: Float64Array): number[] {
  const sorted = vertices.toSorted((a, b) => orders[a] - orders[b]);
  return sorted.every((vertex, i) => i === 0 || orders[vertex] > orders[sorted[i - 1]]) ? sorted : vertices;
}

/** napari stores an ellipse as the corners of its box, which may be turned. */
function geometryOf(shape: unknown, ring: Position[]): Geometry {
  if (shape === 'line' || shape === 'path') return { type: 'LineString', coordinates: ring };
  if (shape !== 'ellipse' || ring.length !== 4) return { type: 'Polygon', coordinates: [ring] };
  const [corner, across, , down] = ring;
  const length = ([x, y]: Position): number => Math.hypot(x - corner[0], y - corner[1]) || 1;
  const [width, height] = [length(across), length(down)];
  const place = ([u, v]: Position): Position =>
    corner.map((start, axis) => start + (u / width) * (across[axis] - start) + (v / height) * (down[axis] - start));
  return { type: 'Polygon', coordinates: [roundedRing([0, 0, width, height]).map(place)] };
}

/** Turns the rows of a table, CSV or Parquet, into points or into an outline for each id. */
export class TableRows {
  readonly areVertices: boolean;
  private readonly objects: ObjectCollector;
  private rowCount = 0;
  private readonly coordinates = new GrowingArray(Float64Array);
  /** Of each vertex, if the table numbers them. */
  private readonly orders: GrowingArray<Float64Array> | null;
  /** Each outline's stretches of consecutive vertices, as start and end in turn. */
  private readonly outlines = new Map<unknown, { id: unknown; class: unknown; shape: unknown; runs: number[] }>();
  private lastKey: unknown;
  private lastRuns: number[] | undefined;

  constructor(objects: ObjectCollector, layout: TableLayout, firstIds: unknown[]) {
    const rows = objects.options.rows ?? layout.rows;
    this.objects = objects;
    this.orders = layout.order < 0 ? null : new GrowingArray(Float64Array);
    this.areVertices = rows ? rows === 'vertices' : looksLikeVertices(firstIds);
    if (this.areVertices && layout.id < 0) {
      throw new CytotileError(
        'ambiguous-file',
        `${objects.name} lists vertices but has no column such as cell_id to group them by. Name its id with the option columns.`,
      );
    }
    objects.settleUnit({ stated: layout.statedUnit, usual: layout.usualUnit });
  }

  /** Returns what the row lacks, if it cannot be done without. */
  add({ x, y, id, class: className, key, order, shape }: RowValues): string | undefined {
    const { objects, coordinates } = this;
    const located = Number.isFinite(x) && Number.isFinite(y);
    this.rowCount++;
    if (!this.areVertices) {
      if (located) objects.addPoint(x, y, id, className);
      else objects.skip('no coordinates');
      return undefined;
    }
    if (!located) return 'a coordinate';
    if ((id ?? '') === '') return 'an id';
    const vertex = coordinates.length / 2;
    checkLimit(objects.name, vertex + 1, OBJECT_LIMITS.vertices, 'vertices');
    if (!this.lastRuns || key !== this.lastKey) {
      this.lastRuns = this.outlines.get(key)?.runs;
      this.lastKey = key;
      if (this.lastRuns) this.lastRuns.push(vertex, vertex);
      else {
        this.lastRuns = [vertex, vertex];
        this.outlines.set(detached(key), {
          id: detached(id),
          class: detached(className),
          shape: detached(shape),
          runs: this.lastRuns,
        });
        checkLimit(objects.name, this.outlines.size, OBJECT_LIMITS.objects, 'objects');
      }
    }
    this.lastRuns[this.lastRuns.length - 1]++;
    coordinates.push(x);
    coordinates.push(y);
    this.orders?.push(order);
    return undefined;
  }

  async finish(): Promise<void> {
    const { objects, outlines } = this;
    const { data } = this.coordinates;
    const pace = pacer('Joining vertices', objects.options);
    objects.details.rows = this.rowCount;
    let done = 0;
    for (const { id, class: className, shape, runs } of outlines.values()) {
      const vertices: number[] = [];
      for (let run = 0; run < runs.length; run += 2) for (let v = runs[run]; v < runs[run + 1]; v++) vertices.push(v);
      const ordered = this.orders ? inStatedOrder(vertices, this.orders.data) : vertices;
      const ring = ordered.map((v) => [data[2 * v], data[2 * v + 1]]);
      objects.add({ geometry: geometryOf(shape, ring), id, class: className, place: 'an outline' });
      if (++done % 1024 === 0 || done === outlines.size) await pace(done, outlines.size);
    }
  }
}
