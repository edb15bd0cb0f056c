import { checkChoice, checkNumber, checkOptions, checkPositive, invalidArgument } from '../../core/checks.js';
import { throwIfAborted } from '../../core/errors.js';
import { range } from '../../core/math.js';
import { mapInOrder } from '../../core/pipeline.js';
import type { Rect } from '../../core/pixels.js';
import { checkProgressOptions, yieldToEventLoop, type ProgressOptions } from '../../core/progress.js';
import type { Workers } from '../../core/workers.js';
import { createContext, type Context } from '../../runtime/context.js';
import type { ImageInput } from '../../runtime/image-input.js';
import type { Raster } from '../../runtime/raster.js';
import { operate } from '../../runtime/work.js';
import { linkAtoms, type AtomGraph } from './adjacency.js';
import { cutCluster, findClusters, type HostImages } from './clusters.js';
import { splitClusters, type Atom, type SplitParameters } from './split-cluster.js';

export interface RegionOptions extends Partial<SplitParameters>, ProgressOptions {
  /** The objects' scale, about their radius / √2. It sets the defaults of `minAtomRadius` and `backgroundMargin`. */
  scale?: number;
  /** A piece of foreground with a larger share of boundary pixels is debris. Default 0.2. */
  maxIrregularity?: number;
  /** The neighbours that a seed must not be lower than. Default 8. */
  seedConnectivity?: 4 | 8;
  /** A pool from `createWorkerPool` to spread the clusters over. Default: the calling thread. */
  workers?: Workers;
}

export interface RegionAnalysis extends AtomGraph {
  /** 1 everywhere but on debris. */
  mask: Raster<'uint8'>;
  /** Every pixel's cluster, from 1; all 0 if there is no foreground. */
  clusters: Raster<'uint32'>;
  /** Every pixel's atom, from 1. */
  atoms: Raster<'uint32'>;
  /** The atoms where the image is positive and not debris, and 0 elsewhere: the split cells. */
  foregroundAtoms: Raster<'uint32'>;
  clusterCount: number;
  atomCount: number;
}

/** Clusters that go to a worker together, and after which the calling thread lets the page breathe. */
const BATCH = 8;

function checkParameters(options: RegionOptions): SplitParameters {
  const scale = options.scale === undefined ? null : checkPositive('scale', options.scale);
  const minAtomRadius = options.minAtomRadius ?? (scale === null ? 15 : Math.floor(0.33 * Math.SQRT2 * scale));
  const backgroundMargin = options.backgroundMargin ?? (scale === null ? 20 : Math.max(8, Math.floor(0.4 * scale)));
  return {
    minAtomRadius: checkNumber('minAtomRadius', minAtomRadius, 0),
    backgroundMargin: checkNumber('backgroundMargin', backgroundMargin, 0),
    maxEnergy: checkNumber('maxEnergy', options.maxEnergy ?? 0.05, 0),
    minImprovement: checkNumber('minImprovement', options.minImprovement ?? 0.1, -Infinity, 1),
  };
}

async function splitAll(
  images: HostImages,
  boxes: Rect[],
  parameters: SplitParameters,
  options: RegionOptions,
): Promise<Atom[][]> {
  const { workers, signal, onProgress, seedConnectivity = 8 } = options;
  const cpu = await createContext({ backend: 'cpu' });
  const splitBatch = async (batch: number, stop: AbortSignal): Promise<Atom[][]> => {
    await yieldToEventLoop();
    const rows = range(Math.min(BATCH, boxes.length - batch * BATCH)).map((i) => batch * BATCH + i);
    const args = { clusters: rows.map((row) => cutCluster(images, row + 1, boxes[row], seedConnectivity)), parameters };
    return workers ? (workers.run('splitClusters', args, stop) as Promise<Atom[][]>) : splitClusters(cpu, args);
  };
  const atoms: Atom[][] = [];
  try {
    for await (const found of mapInOrder(
      range(Math.ceil(boxes.length / BATCH)),
      splitBatch,
      () => 2 * (workers?.size ?? 0),
      signal,
    )) {
      atoms.push(...found);
      onProgress?.({ stage: 'Splitting clusters', done: atoms.length, total: boxes.length });
    }
  } finally {
    cpu.dispose();
  }
  return atoms;
}

/**
 * Splits touching objects by shape, after Kostrykin and Rohr (TPAMI 2023): each cluster of foreground is cut until
 * every part, an atom, fits one ellipse. `offsets` is positive on objects, as `offsetIntensities` gives it.
 */
export function analyzeRegions(
  ctx: Context,
  offsets: ImageInput,
  options: RegionOptions = {},
): Promise<RegionAnalysis> {
  return operate(ctx, async (work) => {
    checkOptions(options);
    const input = work.plane('offsets', offsets);
    const parameters = checkParameters(options);
    checkChoice('seedConnectivity', options.seedConnectivity ?? 8, [4, 8]);
    const maxIrregularity = checkNumber('maxIrregularity', options.maxIrregularity ?? 0.2, 0);
    if (options.workers !== undefined && typeof options.workers?.run !== 'function')
      throw invalidArgument('workers', options.workers, 'a pool from createWorkerPool in cytotile/slide');
    checkProgressOptions(options);
    throwIfAborted(options.signal);
    const { mask, clusters, boxes } = await findClusters(work, input, maxIrregularity);
    const images = { offsets: await input.toHost(), mask: await mask.toHost(), clusters: await clusters.toHost() };
    const found = await splitAll(images, boxes, parameters, options);

    const [atoms, foregroundAtoms] = [work.raster('uint32', input), work.raster('uint32', input)];
    const [labels, foreground] = [atoms.host().fill(0), foregroundAtoms.host()];
    const seeds: number[] = [];
    const clusterOf: number[] = [];
    boxes.forEach(({ x, y, width }, row) => {
      for (const { pixels, seed } of found[row]) {
        const label = clusterOf.push(row + 1);
        seeds.push(x + (seed % width), y + Math.floor(seed / width));
        for (const pixel of pixels) labels[(y + Math.floor(pixel / width)) * input.width + x + (pixel % width)] = label;
      }
    });
    for (let i = 0; i < labels.length; i++)
      foreground[i] = images.offsets.data[i] > 0 && images.mask.data[i] ? labels[i] : 0;
    const graph = linkAtoms(labels, images.offsets, Float64Array.from(seeds), Uint32Array.from(clusterOf));
    return {
      mask,
      clusters,
      atoms,
      foregroundAtoms,
      clusterCount: boxes.length,
      atomCount: clusterOf.length,
      ...graph,
    };
  });
}
