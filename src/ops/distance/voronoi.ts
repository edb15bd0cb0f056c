import offsetsKernel from '../../../shaders/distance/offsets.wgsl';
import { checkInteger, invalidArgument } from '../../core/checks.js';
import { CytotileError } from '../../core/errors.js';
import { LabelMap } from '../../core/label-map.js';
import { checkSize } from '../../core/limits.js';
import { roundHalfToEven } from '../../core/math.js';
import type { Size } from '../../core/pixels.js';
import { toCoordinates, type PointsInput } from '../../core/points.js';
import type { Context } from '../../runtime/context.js';
import type { Raster } from '../../runtime/raster.js';
import { operate, type Work } from '../../runtime/work.js';
import { isNonZero, packBits, unpackBits } from '../masks/bits.js';
import { dilateBitsBySquare } from '../masks/morphology.js';
import { spreadValues } from './nearest.js';
import { scatter } from './scatter.js';

export interface VoronoiOptions extends Size {
  /** The radius of the square that each point has in `mask`. Default 1. */
  dilation?: number;
}

export interface Voronoi {
  /** The rounded points, grown by `dilation`. */
  mask: Raster<'uint8'>;
  /** The nearest point's index + 1; 0 if there are no points. */
  labels: Raster<'uint32'>;
  /** The unrounded nearest point minus the pixel; NaN if there are no points. */
  dx: Raster<'float32'>;
  dy: Raster<'float32'>;
}

interface Sites {
  points: Float64Array;
  /** Position and label of the one point that stands for each occupied pixel. */
  pairs: Uint32Array;
}

function placeSites(name: string, input: PointsInput, { width, height }: Size): Sites {
  const points = toCoordinates(name, input);
  const rounded = points.map(roundHalfToEven);
  const error = (i: number): number =>
    (points[2 * i] - rounded[2 * i]) ** 2 + (points[2 * i + 1] - rounded[2 * i + 1]) ** 2;
  const winners = new LabelMap(points.length / 2);
  for (let i = 0; i < points.length / 2; i++) {
    const [x, y] = [rounded[2 * i], rounded[2 * i + 1]];
    if (x < 0 || y < 0 || x >= width || y >= height) {
      const point = `${name}[${i}] is (${points[2 * i]}, ${points[2 * i + 1]})`;
      throw new CytotileError(
        'invalid-geometry',
        `${point}, which rounds to outside the image of ${width} × ${height}.`,
      );
    }
    const rival = winners.get(y * width + x + 1, -1);
    if (rival < 0 || error(i) < error(rival)) winners.set(y * width + x + 1, i);
  }
  const pairs = new Uint32Array(2 * winners.size);
  winners.labels().forEach((key, i) => {
    pairs[2 * i] = key - 1;
    pairs[2 * i + 1] = winners.get(key, 0) + 1;
  });
  return { points, pairs };
}

function offsetsCpu({ labels, dx, dy }: Voronoi, points: Float64Array): void {
  const [nearest, xs, ys] = [labels.host(), dx.host(), dy.host()];
  if (points.length === 0) return void [xs, ys].forEach((offsets) => offsets.fill(NaN));
  for (let y = 0, i = 0; y < labels.height; y++) {
    for (let x = 0, width = labels.width; x < width; x++, i++) {
      xs[i] = points[2 * nearest[i] - 2] - x;
      ys[i] = points[2 * nearest[i] - 1] - y;
    }
  }
}

function offsetsGpu(work: Work, { labels, dx, dy }: Voronoi, points: Float64Array): void {
  const split = new Float32Array(2 * points.length);
  points.forEach((value, i) => {
    const at = 2 * i - (i % 2);
    split[at] = Math.round(value);
    split[at + 2] = value - Math.round(value);
  });
  const args = { nearest: labels.device(), points: work.upload(split), dx: dx.device(), dy: dy.device() };
  work.launch(offsetsKernel, [labels.width, labels.height], args);
}

function transformAll(work: Work, sets: [string, PointsInput][], options: VoronoiOptions): Voronoi[] {
  checkSize('The image', options?.width, options?.height);
  const dilation = checkInteger('dilation', options.dilation ?? 1, 0);
  return sets
    .map(([name, points]) => placeSites(name, points, options))
    .map(({ points, pairs }) => {
      const marked = scatter(work, options, pairs);
      const sites = packBits(work, marked, isNonZero('uint32'));
      const labels = spreadValues(work, sites, marked, Infinity);
      marked.dispose();
      const mask = unpackBits(work, dilateBitsBySquare(work, sites, dilation));
      const result = { mask, labels, dx: work.raster('float32', options), dy: work.raster('float32', options) };
      if (work.onGpu) offsetsGpu(work, result, points);
      else offsetsCpu(result, points);
      return result;
    });
}

/**
 * For each pixel, the nearest of the points after they are rounded, halves to even. Ties go to the lowest x, then the
 * lowest y, then the point closest to its rounded position, then the lowest index.
 *
 *     points (0.25, 0) and (3, 0), width 4   →   labels 1 1 2 2,  dx 0.25 −0.75 1 0
 */
export function voronoiTransform(ctx: Context, points: PointsInput, options: VoronoiOptions): Promise<Voronoi> {
  return operate(ctx, (work) => transformAll(work, [['points', points]], options)[0]);
}

/** `voronoiTransform` of several sets of points, of any lengths, in one submission. */
export function voronoiTransformBatch(
  ctx: Context,
  batch: readonly PointsInput[],
  options: VoronoiOptions,
): Promise<Voronoi[]> {
  return operate(ctx, (work) => {
    if (!Array.isArray(batch)) throw invalidArgument('batch', batch, 'a list of sets of points');
    return transformAll(
      work,
      batch.map((points, i) => [`batch[${i}]`, points]),
      options,
    );
  });
}
