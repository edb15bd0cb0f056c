import type { Rect } from '../../core/pixels.js';
import type { TileRequest, TileSource } from '../../core/source.js';
import type { LabelOwners } from '../../runtime/raster.js';
import type { Plan } from '../tasks/plan.js';
import type { Runner } from './runner.js';

/** Whether a label that has been seen down to `maxY` certainly has no pixel from the row `seam` on. */
export type EndTest = (label: number, maxY: number, seam: number) => boolean;

/** What cytotile knows about the sources that it made itself, and uses to do less. */
export interface Traits {
  /** Makes a tile as part of a task, rather than by reading it. */
  plan?: (runner: Runner, request: TileRequest) => Promise<Plan>;
  /** False only if there is certainly no label in this rectangle of level 0. */
  mayHaveLabels?: (rect: Rect) => boolean;
  /** What it is computed from, and how far around a tile that is read. */
  input?: { source: TileSource; halo?: number };
  /** The test for a run over `area`, if there is one. */
  endTest?: (area: Rect) => EndTest | undefined;
  /** No more different labels than this. */
  mostLabels?: number;
  owners?: () => LabelOwners;
}

const traits = new WeakMap<TileSource, Traits>();

export function traitsOf(source: TileSource): Traits {
  return traits.get(source) ?? {};
}

export function withTraits<S extends TileSource>(source: S, known: Traits): S {
  traits.set(source, known);
  return source;
}
