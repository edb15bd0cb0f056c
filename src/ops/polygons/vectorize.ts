import { featureCollection, multiPolygon, polygon } from '@turf/helpers';
import type { Feature, FeatureCollection, MultiPolygon, Polygon } from 'geojson';
import { checkNumber, checkNumbers, checkOptions, checkPositive } from '../../core/checks.js';
import type { Pixels } from '../../core/pixels.js';
import type { Context } from '../../runtime/context.js';
import type { ImageInput } from '../../runtime/image-input.js';
import { checkSameSize, operate } from '../../runtime/work.js';
import { toLabels } from '../labels/label-input.js';
import { findRuns, RUN, type Runs } from '../labels/runs.js';
import { checkSmoothing, smoothParts, type Smoothing } from './smooth.js';
import { areaOf, splitPieces, traceRings } from './trace.js';

export interface OutlineOptions {
  /** Keep only pieces with more pixels than this. Default 0. */
  minArea?: number;
  /** Where the image's top left corner lies: added to every vertex. Default [0, 0]. */
  origin?: readonly [number, number];
  /** What every vertex is multiplied by before that, as for labels of a pyramid's level. Default 1. */
  downsample?: number;
  /** The value of each class name in `classImage`, or without one, in the labels: the table that `rasterize` takes. */
  classes?: Readonly<Record<string, number>>;
  /** An outline that smoothing would make invalid is smoothed less. */
  smooth?: Smoothing;
  /** One feature for each label, a MultiPolygon if it has several pieces. Default false: one for each piece. */
  groupPieces?: boolean;
}

export interface VectorizeOptions extends OutlineOptions {
  /** Each feature gets the non-zero value that is most frequent under it, the lowest of equals, as its class. */
  classImage?: ImageInput;
}

/** Its id is its label. `area` counts pixels, also after smoothing. */
export type Outline = Feature<Polygon | MultiPolygon, { label: number; area: number; class?: string }>;

export function checkOutlineOptions(options: OutlineOptions): void {
  const { minArea = 0, origin = [0, 0], downsample = 1, classes, smooth } = options;
  checkPositive('downsample', downsample);
  checkNumber('minArea', minArea, 0);
  checkNumbers('origin', origin, 2);
  checkNumbers('The values of classes', Object.values(classes ?? {}));
  if (smooth) checkSmoothing(smooth);
}

function mostFrequent(pieces: Runs[], { data, width }: Pixels): number {
  const counts = new Map<number, number>();
  for (const runs of pieces) {
    for (let at = 0; at < runs.length; at += RUN.stride) {
      const rowStart = runs[at + RUN.y] * width;
      for (const value of data.subarray(rowStart + runs[at + RUN.start], rowStart + runs[at + RUN.end])) {
        if (value !== 0) counts.set(value, (counts.get(value) ?? 0) + 1);
      }
    }
  }
  return [...counts].sort(([a, countA], [b, countB]) => countB - countA || a - b)[0]?.[0] ?? 0;
}

/** The features of whole pieces, by ascending label. */
export function outlinePieces(pieces: Runs[], options: OutlineOptions, classImage?: Pixels): Outline[] {
  const { minArea = 0, origin = [0, 0], downsample = 1, classes, smooth, groupPieces } = options;
  const names = new Map(Object.entries(classes ?? {}).map(([name, value]) => [value, name]));
  const groups: Runs[][] = [];
  for (const piece of pieces.filter((runs) => areaOf(runs) > minArea).sort((a, b) => a[RUN.label] - b[RUN.label])) {
    const last = groups.at(-1);
    if (groupPieces && last?.[0][RUN.label] === piece[RUN.label]) last.push(piece);
    else groups.push([piece]);
  }
  return groups.map((group) => {
    const label = group[0][RUN.label];
    const properties: Outline['properties'] = { label, area: group.reduce((sum, runs) => sum + areaOf(runs), 0) };
    const classValue = classImage ? mostFrequent(group, classImage) : classes && label;
    if (classValue) properties.class = names.get(classValue) ?? String(classValue);
    const traced = group.map((runs) => traceRings(runs, origin, downsample));
    const parts = smooth ? smoothParts(traced, smooth) : traced;
    return parts.length === 1
      ? polygon(parts[0], properties, { id: label })
      : multiPolygon(parts, properties, { id: label });
  });
}

/**
 * Outlines each 4-connected piece of each label along its pixels' edges, as valid GeoJSON. Unless smoothed, rasterizing
 * the result by `label` gives the labels back. Serial by nature, so it runs on the CPU under either back end.
 */
export function vectorize(
  ctx: Context,
  labels: ImageInput,
  options: VectorizeOptions = {},
): Promise<FeatureCollection<Outline['geometry'], Outline['properties']>> {
  return operate(ctx, async (work) => {
    checkOptions(options);
    const input = work.plane('labels', labels);
    const classImage = options.classImage && work.plane('classImage', options.classImage);
    if (classImage) checkSameSize('labels', input, 'classImage', classImage);
    checkOutlineOptions(options);
    const { data } = await (await toLabels(work, 'labels', input)).toHost();
    return featureCollection(
      outlinePieces(splitPieces(work, findRuns(work, data, input)), options, await classImage?.toHost()),
    );
  });
}
