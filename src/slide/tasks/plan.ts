import { cropPixels, type Pixels, type Rect } from '../../core/pixels.js';
import type { SourceRecipe } from '../../core/recipes.js';
import type { TileRequest } from '../../core/source.js';
import { distanceTransform, expandLabels } from '../../ops/distance/distance.js';
import { selectChannels } from '../../ops/intensity/channels.js';
import { mixColors, type ColorMix } from '../../ops/intensity/mix-colors.js';
import { rescale, type LinearMap } from '../../ops/intensity/rescale.js';
import type { Outlines } from '../../ops/polygons/outlines.js';
import { fillOutlines } from '../../ops/polygons/rasterize.js';
import type { Raster } from '../../runtime/raster.js';
import type { Work } from '../../runtime/work.js';

/**
 * How to make one tile, as plain data. A chain of derived sources is thus computed in one go, in a worker or on the
 * GPU, and the tiles in between never travel.
 */
export type Plan =
  /** `isOwn` if nothing else has their memory; a user's source may keep what it gives. */
  | { op: 'pixels'; pixels: Pixels; isOwn?: boolean }
  | ReadPlan
  | { op: 'rasterize'; outlines: Outlines }
  | { op: 'select'; input: Plan; channels: readonly number[] }
  | { op: 'mix'; input: Plan; mix: ColorMix }
  | { op: 'rescale'; input: Plan; maps: LinearMap[] }
  | { op: 'expand'; input: Plan; distance: number; crop: Rect }
  | { op: 'distance'; input: Plan; max: number; downsample: number; crop: Rect };

/** Only a worker gets these; it turns them into pixels before its task begins. */
export interface ReadPlan {
  op: 'read';
  recipe: SourceRecipe;
  request: TileRequest;
  retries: number;
}

/** The memory that was filled for this plan alone, and so may be moved to a worker. */
export function ownBuffers(plan: Plan): ArrayBuffer[] {
  if ('input' in plan) return ownBuffers(plan.input);
  return plan.op === 'pixels' && plan.isOwn ? [plan.pixels.data.buffer as ArrayBuffer] : [];
}

export async function resolveReads(plan: Plan, read: (plan: ReadPlan) => Promise<Pixels>): Promise<Plan> {
  if (plan.op === 'read') return { op: 'pixels', pixels: await read(plan) };
  return 'input' in plan ? { ...plan, input: await resolveReads(plan.input, read) } : plan;
}

export async function evaluate(work: Work, plan: Plan): Promise<Raster> {
  if (plan.op === 'read') throw new TypeError('A read was left in a plan.');
  if (plan.op === 'pixels') return work.input('The tile', plan.pixels);
  if (plan.op === 'rasterize') return fillOutlines(work, plan.outlines);
  const input = await evaluate(work, plan.input);
  if (plan.op === 'select') return selectChannels(work, input, plan.channels);
  if (plan.op === 'mix') return mixColors(work, input, plan.mix);
  if (plan.op === 'rescale') return rescale(work, input, plan.maps);
  const whole = await (plan.op === 'expand' ? expandLabels(work, input, plan) : distanceTransform(work, input));
  const tile = cropPixels<Pixels['data']>(await whole.toHost(), plan.crop);
  if (plan.op === 'distance')
    for (let i = 0; i < tile.data.length; i++) tile.data[i] = Math.min(tile.data[i] * plan.downsample, plan.max);
  return work.input('The tile', tile);
}

/** A tile's pixels in an array of their own. */
export async function materialize(work: Work, plan: Plan): Promise<Pixels> {
  return plan.op === 'pixels' ? plan.pixels : (await evaluate(work, plan)).read();
}
