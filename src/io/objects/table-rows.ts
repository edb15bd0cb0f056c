import type { Position } from 'geojson';
import { CytotileError } from '../../core/errors.js';
import { GrowingArray } from '../../core/growing-array.js';
import { checkLimit, OBJECT_LIMITS } from '../text/limits.js';
import { pacer } from '../text/pacer.js';
import { detach, type ObjectCollector } from './collector.js';
import type { TableLayout } from './columns.js';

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

/** Turns the rows of a table, CSV or Parquet, into points or into an outline for each id. */
export class TableRows {
  readonly areVertices: boolean;
  private readonly objects: ObjectCollector;
  private rowCount = 0;
  private readonly coordinates = new GrowingArray(Float64Array);
  /** Each outline's stretches of consecutive vertices, as start and end in turn. */
  private readonly outlines = new Map<unknown, { id: unknown; class: unknown; runs: number[] }>();
  private lastKey: unknown;
  private lastRuns: number[] | undefined;

  constructor(objects: ObjectCollector, layout: TableLayout, firstIds: unknown[]) {
    const rows = objects.options.rows ?? layout.rows;
    this.objects = objects;
    this.areVertices = rows ? rows === 'vertices' : looksLikeVertices(firstIds);
    if (this.areVertices && layout.id < 0) {
      throw new CytotileError(
        'ambiguous-file',
        `${objects.name} lists vertices but has no column such as cell_id to group them by. Name one with columns.id.`,
      );
    }
    objects.settleUnit({ stated: layout.statedUnit, usual: layout.usualUnit });
  }

  /** `key` tells outlines apart. Returns what the row lacks, if it cannot be done without. */
  add(x: number, y: number, id: unknown, className: unknown, key: unknown): string | undefined {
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
        this.outlines.set(detached(key), { id: detached(id), class: detached(className), runs: this.lastRuns });
        checkLimit(objects.name, this.outlines.size, OBJECT_LIMITS.objects, 'objects');
      }
    }
    this.lastRuns[this.lastRuns.length - 1]++;
    coordinates.push(x);
    coordinates.push(y);
    return undefined;
  }

  async finish(): Promise<void> {
    const { objects, outlines } = this;
    const { data } = this.coordinates;
    const pace = pacer('joining vertices', objects.options);
    objects.details.rows = this.rowCount;
    let done = 0;
    for (const { id, class: className, runs } of outlines.values()) {
      const ring: Position[] = [];
      for (let run = 0; run < runs.length; run += 2) {
        for (let v = runs[run]; v < runs[run + 1]; v++) ring.push([data[2 * v], data[2 * v + 1]]);
      }
      objects.add({ geometry: { type: 'Polygon', coordinates: [ring] }, id, class: className, place: 'an outline' });
      if (++done % 1024 === 0 || done === outlines.size) await pace(done, outlines.size);
    }
  }
}
