import { otsu, PolygonPacker } from 'cytotile';
import type { Context, Pixels, Rect, SegmentParameters, TileSource } from 'cytotile';
import { channelSource, polygonSource, readWindow, segmentSlide, stainSource, vectorizeSlide } from 'cytotile/slide';
import { formatShort, formatSize } from '../format.js';
import type { Job } from '../jobs.js';
import { limitsOf, percentile, sortedSample } from '../numbers.js';
import { viewWorkers, workersFor } from '../state.js';
import type { Outlined } from './cells.js';
import type { Slide } from './slide.js';

export interface SegmentSettings {
  /** The position in `nuclearChoices`. */
  choice: number;
  /** The values that a threshold is worth choosing between. */
  range: [number, number];
  parameters: SegmentParameters & { threshold: number };
}

export const DEFAULT_PARAMETERS: SegmentParameters = { speckleRadius: 3, minDistance: 8, peakRadius: 6, dilation: 1 };

/** An outline takes about a kilobyte. Beyond this many, none is kept, and cells are found again when they are needed. */
const MOST_OUTLINES = 250_000;
const VERTICES_A_CELL = 64;
/** Where the progress bar is after finding the cells, and after outlining them. */
const [FOUND, OUTLINED] = [0.3, 0.75];

const BLUE = 2;
const STAINS = [
  { name: 'H&E haematoxylin', stains: 'H&E', channel: 0 },
  { name: 'IHC haematoxylin', stains: 'H-DAB', channel: 0 },
  { name: 'IHC DAB', stains: 'H-DAB', channel: 1 },
] as const;

/** What the nuclei can be looked for in: the stains of a colour image, then each channel as it is. */
export function nuclearChoices({ isRgb, channelNames }: Slide): string[] {
  return [...(isRgb ? STAINS.map(({ name }) => name) : []), ...channelNames];
}

/** Fluorescence is often saved as a colour picture, with the nuclei in blue. Stained tissue is never this dark. */
function isDark({ data, width, height }: Pixels): boolean {
  const white = data.BYTES_PER_ELEMENT === 1 ? 255 : percentile(sortedSample(data), 99.9);
  return [0, 1].some(
    (c) => percentile(sortedSample(data.subarray(c * width * height, (c + 1) * width * height)), 90) < 0.3 * white,
  );
}

export function usualChoice({ isRgb, origin, channelNames, pixels }: Slide): number {
  if (isRgb && isDark(pixels)) return STAINS.length + BLUE;
  if (isRgb) return origin.stains === 'H-DAB' ? 1 : 0;
  return Math.max(
    0,
    channelNames.findIndex((name) => /dapi|hoechst|dna|nucle/i.test(name)),
  );
}

function nuclearSource(ctx: Context, { source, isRgb }: Slide, choice: number): TileSource {
  const stain = isRgb ? STAINS[choice] : undefined;
  if (!stain) return channelSource(ctx, source, [isRgb ? choice - STAINS.length : choice]);
  return channelSource(ctx, stainSource(ctx, source, { stains: stain.stains }), [stain.channel]);
}

export function readNuclei(
  ctx: Context,
  slide: Slide,
  choice: number,
  rect: Rect,
  signal?: AbortSignal,
): Promise<Pixels> {
  return readWindow(ctx, nuclearSource(ctx, slide, choice), { ...rect, level: 0, signal }, { workers: viewWorkers });
}

/**
 * Halfway between the means of the two sides. That is where Otsu's threshold lies too, unless the histogram is empty
 * there: then it lies at the very top of the background, which another part of the slide may exceed.
 */
function centreInGap(sorted: Float64Array, threshold: number): number | undefined {
  const split = sorted.findIndex((value) => value > threshold);
  const mean = (part: Float64Array): number => part.reduce((sum, value) => sum + value, 0) / part.length;
  return split > 0 ? (mean(sorted.subarray(0, split)) + mean(sorted.subarray(split))) / 2 : undefined;
}

/** Settings with Otsu's threshold of one window. The same threshold then serves the preview and every run. */
export async function fitThreshold(
  ctx: Context,
  slide: Slide,
  { choice, parameters }: { choice: number; parameters: SegmentParameters },
  window: Rect,
  signal: AbortSignal,
): Promise<SegmentSettings> {
  const nuclei = await readNuclei(ctx, slide, choice, window, signal);
  const [threshold] = await otsu(ctx, nuclei);
  signal.throwIfAborted();
  const values = sortedSample(nuclei.data);
  const [low, high] = limitsOf(values, 0, 99.9);
  const usable = centreInGap(values, threshold) ?? (Number.isFinite(threshold) ? threshold : high);
  return {
    choice,
    range: [Math.min(low, usable), Math.max(high, usable)],
    parameters: { ...parameters, threshold: usable },
  };
}

/** Finds and outlines the cells of a region, or of the whole slide. Gives how far that took the progress bar too. */
export async function segmentCells(
  ctx: Context,
  slide: Slide,
  { choice, parameters }: SegmentSettings,
  region: Rect | undefined,
  job: Job,
): Promise<[Outlined, number]> {
  const where = { region, workers: workersFor(region ?? slide.source.levels[0]) };
  const options = { ...parameters, ...where, ...job.step('Finding cells', 0, FOUND) };
  const found = await segmentSlide(ctx, nuclearSource(ctx, slide, choice), options);
  const area = region ? `a region of ${formatSize(region)}` : 'the whole image';
  const notes = [`In ${area}: ${nuclearChoices(slide)[choice]} above ${formatShort(parameters.threshold)}.`];
  if (found.count > MOST_OUTLINES) return [{ labels: found, region, notes, isLazy: true }, FOUND];

  const packer = new PolygonPacker({ features: found.count, vertices: VERTICES_A_CELL * found.count });
  const tracing = { ...where, groupPieces: true, ...job.step('Tracing outlines', FOUND, OUTLINED) };
  for await (const outlines of vectorizeSlide(ctx, found, tracing))
    for (const { geometry } of outlines) packer.add(geometry);
  const polygons = packer.finish();
  return [{ labels: polygonSource(ctx, polygons, slide.source), polygons, region, notes }, OUTLINED];
}
