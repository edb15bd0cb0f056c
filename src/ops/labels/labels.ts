import { checkBound, checkInteger, checkNumber, checkOptions, invalidArgument } from '../../core/checks.js';
import { CytotileError } from '../../core/errors.js';
import { LabelMap } from '../../core/label-map.js';
import { shuffled } from '../../core/random.js';
import type { Context } from '../../runtime/context.js';
import type { ImageInput } from '../../runtime/image-input.js';
import type { Raster } from '../../runtime/raster.js';
import { operate, type Work } from '../../runtime/work.js';
import { sumLabels } from '../measure/measure.js';
import { SHAPE } from '../measure/sums.js';
import { MAX_LABEL } from '../polygons/feature-labels.js';
import { countContacts, fractionsOf } from './contacts.js';
import { toLabels } from './label-input.js';
import { listLabels } from './list-labels.js';
import { labelsAfterFilter, relabel } from './relabel.js';

export interface ReindexOptions {
  /** Renumber the labels that stay 1…n, keeping their order. Default false. */
  reindex?: boolean;
}

export interface SizeFilterOptions extends ReindexOptions {
  /** In pixels, inclusive. Default 0. */
  min?: number;
  /** Default Infinity. */
  max?: number;
}

export interface ContactFilterOptions extends ReindexOptions {
  /** The lowest share of a label's outline that must touch background. Default 1. */
  threshold?: number;
}

export interface RemoveOptions extends ReindexOptions {
  remove: Iterable<number>;
}

export interface ShiftOptions {
  shift: number;
  /** Give `edgeLabels` as they are after the shift. Default false. */
  shiftEdgeLabels?: boolean;
}

export interface ShiftedLabels {
  labels: Raster<'uint32'>;
  /** The labels on the outer rows and columns, ascending. */
  edgeLabels: Uint32Array;
}

export function sizeTest({ min = 0, max = Infinity }: SizeFilterOptions): (area: number) => boolean {
  if (checkNumber('min', min, 0) > checkBound('max', max))
    throw invalidArgument('max', max, `at least min, which is ${min}`);
  return (area) => area >= min && area <= max;
}

export function contactTest({ threshold = 1 }: ContactFilterOptions): (fraction: number) => boolean {
  checkNumber('threshold', threshold, 0, 1);
  return (fraction) => fraction >= threshold;
}

export function labelSet(name: string, labels: Iterable<number>): LabelMap {
  if (typeof labels !== 'object' || !labels?.[Symbol.iterator]) throw invalidArgument(name, labels, 'a list of labels');
  return LabelMap.from(
    Array.from(labels, (label, i) => checkInteger(`${name}[${i}]`, label, 0, MAX_LABEL)).filter(Boolean),
  );
}

function keepLabels(
  work: Work,
  labels: Raster<'uint32'>,
  present: Uint32Array,
  keep: (row: number) => boolean,
  reindex = false,
): Raster<'uint32'> {
  return relabel(work, labels, present, labelsAfterFilter(present, keep, reindex), !reindex);
}

async function dropLabels(
  work: Work,
  labels: Raster<'uint32'>,
  removed: LabelMap,
  reindex = false,
): Promise<Raster<'uint32'>> {
  const present = reindex ? await listLabels(work, labels) : removed.labels();
  return keepLabels(work, labels, present, (row) => !removed.has(present[row]), reindex);
}

/** Adds `shift` to every non-zero label, in all channels of a stack. Labels must stay within 1 and 2³² − 1. */
export function shiftLabels(ctx: Context, labels: ImageInput, options: ShiftOptions): Promise<ShiftedLabels> {
  return operate(ctx, async (work) => {
    const shift = checkInteger('shift', options?.shift);
    const input = await toLabels(work, 'labels', work.input('labels', labels));
    const [present, edge] = [await listLabels(work, input), await listLabels(work, input, true)];
    const outside = present.find((label) => label + shift < 1 || label + shift > MAX_LABEL);
    if (outside !== undefined) {
      throw new CytotileError(
        'limit-exceeded',
        `shift is ${shift}, which takes the label ${outside} out of 1 to ${MAX_LABEL}.`,
      );
    }
    const shifted = (list: Uint32Array): Uint32Array => list.map((label) => label + shift);
    return {
      labels: relabel(work, input, present, shifted(present)),
      edgeLabels: options.shiftEdgeLabels ? shifted(edge) : edge,
    };
  });
}

/** Turns the labels in `remove` into background. */
export function removeLabels(ctx: Context, labels: ImageInput, options: RemoveOptions): Promise<Raster<'uint32'>> {
  return operate(ctx, async (work) => {
    const removed = labelSet('remove', options?.remove);
    return dropLabels(work, await toLabels(work, 'labels', work.input('labels', labels)), removed, options.reindex);
  });
}

/** Removes the labels that have a pixel on the outer rows and columns. */
export function removeBorderLabels(
  ctx: Context,
  labels: ImageInput,
  options: ReindexOptions = {},
): Promise<Raster<'uint32'>> {
  return operate(ctx, async (work) => {
    const { reindex } = checkOptions(options);
    const input = await toLabels(work, 'labels', work.input('labels', labels));
    return dropLabels(work, input, LabelMap.from(await listLabels(work, input, true)), reindex);
  });
}

/**
 * Renumbers the labels 1…n, keeping their order.
 *
 *     0 90 7 90   →   0 2 1 2
 */
export function reindexLabels(ctx: Context, labels: ImageInput): Promise<Raster<'uint32'>> {
  return removeLabels(ctx, labels, { remove: [], reindex: true });
}

/** Deals the labels that are present out among themselves, in an order that depends on `seed` (default 0) alone. */
export function shuffleLabels(
  ctx: Context,
  labels: ImageInput,
  options: { seed?: number } = {},
): Promise<Raster<'uint32'>> {
  return operate(ctx, async (work) => {
    const { seed = 0 } = checkOptions(options);
    checkInteger('seed', seed);
    const input = await toLabels(work, 'labels', work.input('labels', labels));
    const present = await listLabels(work, input);
    return relabel(work, input, present, shuffled(present, seed));
  });
}

/** Keeps the labels with min ≤ area ≤ max. */
export function filterBySize(
  ctx: Context,
  labels: ImageInput,
  options: SizeFilterOptions = {},
): Promise<Raster<'uint32'>> {
  return operate(ctx, async (work) => {
    checkOptions(options);
    const passes = sizeTest(options);
    const input = await toLabels(work, 'labels', work.plane('labels', labels));
    const { label, shapes } = await sumLabels(work, input);
    return keepLabels(work, input, label, (row) => passes(shapes[row * SHAPE.stride + SHAPE.area]), options.reindex);
  });
}

/**
 * For each label present, ascending, how much of its outline touches background rather than other labels:
 * (1 + 4-neighbours that are background) / (1 + 4-neighbours that differ), over its pixels off the image's border.
 */
export function contactFractions(
  ctx: Context,
  labels: ImageInput,
): Promise<{ label: Uint32Array; fraction: Float64Array }> {
  return operate(ctx, async (work) => {
    const { label, counts } = await countContacts(work, await toLabels(work, 'labels', work.plane('labels', labels)));
    return { label, fraction: fractionsOf(counts) };
  });
}

/** Keeps the labels whose contact fraction is at least `threshold`. */
export function filterByContact(
  ctx: Context,
  labels: ImageInput,
  options: ContactFilterOptions = {},
): Promise<Raster<'uint32'>> {
  return operate(ctx, async (work) => {
    checkOptions(options);
    const passes = contactTest(options);
    const input = await toLabels(work, 'labels', work.plane('labels', labels));
    const { label, fraction } = await contactFractions(work, input);
    return keepLabels(work, input, label, (row) => passes(fraction[row]), options.reindex);
  });
}
