import type { Bins } from '../../ops/intensity/bins.js';
import { tallyOf } from '../../ops/intensity/tally.js';
import { countContacts } from '../../ops/labels/contacts.js';
import { splitClusters } from '../../ops/regions/split-cluster.js';
import type { Context } from '../../runtime/context.js';
import { operate, type Work } from '../../runtime/work.js';
import { cutAndEncode, cutCells, encodeCells } from './cell-tasks.js';
import { countValues, evaluateLabels, measureTile } from './measure-tasks.js';
import { outlineTile, stitchRuns } from './outline-tasks.js';
import { evaluate, materialize, type Plan } from './plan.js';
import { findTileSeeds, growTile, pickSeeds } from './segment-tasks.js';

interface Tiles {
  tiles: Plan[];
}

/** What is done for one tile, from plain data to plain data, so that it runs alike on the GPU and in a worker. */
const TASKS = {
  pixels: (work: Work, { tiles }: Tiles) => materialize(work, tiles[0]),
  count: async (work: Work, { tiles, bins }: Tiles & { bins: Bins[] }) =>
    tallyOf(work, await evaluate(work, tiles[0])).count(bins),
  sum: async (work: Work, { tiles }: Tiles) => tallyOf(work, await evaluate(work, tiles[0])).sum(),
  countContacts: async (work: Work, { tiles }: Tiles) => countContacts(work, await evaluateLabels(work, tiles[0])),
  measureTile,
  countValues,
  findTileSeeds,
  pickSeeds,
  growTile,
  outlineTile,
  stitchRuns,
  cutCells,
  cutAndEncode,
  encodeCells,
  splitClusters,
};

export type TaskName = keyof typeof TASKS;
export type TaskArgs<N extends TaskName> = Parameters<(typeof TASKS)[N]>[1];
export type TaskResult<N extends TaskName> = Awaited<ReturnType<(typeof TASKS)[N]>>;

export function runTask<N extends TaskName>(ctx: Context, name: N, args: TaskArgs<N>): Promise<TaskResult<N>> {
  const task = TASKS[name] as (work: Work, args: TaskArgs<N>) => Promise<TaskResult<N>>;
  return operate(ctx, (work) => task(work, args));
}
