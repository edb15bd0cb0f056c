import type { Size } from '../../core/pixels.js';
import type { Context } from '../../runtime/context.js';
import { scope } from '../../runtime/scope.js';
import { flood } from '../filters/flood.js';
import { dilate } from '../masks/morphology.js';
import { fitEnergy } from './energy.js';

export interface SplitParameters {
  /** No atom is smaller than a disk of this radius, background included. Default 15. */
  minAtomRadius: number;
  /** How much background around the foreground a fit sees. Default 20. */
  backgroundMargin: number;
  /** A region with a higher energy is split if it can be. Default 0.05. */
  maxEnergy: number;
  /** The fraction by which a split must lower the energy. Default 0.1. */
  minImprovement: number;
}

/** One cluster, cut to its bounding box. Pixels are given by their index in that box. */
export interface Cluster extends Size {
  offsets: Float32Array;
  mask: Uint8Array;
  /** Ascending, as are the seeds. */
  pixels: Int32Array;
  seeds: number[];
}

export interface Atom {
  pixels: Int32Array;
  seed: number;
}

interface Region extends Atom {
  energy: number | null;
  untried: number[];
}

class Splitter {
  private readonly cluster: Cluster;
  private readonly parameters: SplitParameters;
  /** The pixels that a fit sees. */
  private readonly fitted: Uint8Array;
  private readonly relief: Float32Array;
  private readonly owners: Uint32Array;
  /** For each seed, the squared distance to the nearest that was tried. */
  private readonly gaps: Map<number, number>;

  constructor(cluster: Cluster, near: Uint8Array, parameters: SplitParameters) {
    this.cluster = cluster;
    this.parameters = parameters;
    this.fitted = near.map((isNear, i) => (Number.isNaN(cluster.offsets[i]) ? 0 : isNear & cluster.mask[i]));
    this.relief = cluster.offsets.map((value) => (value > 0 ? -value : 0));
    this.owners = new Uint32Array(near.length);
    this.gaps = new Map(cluster.seeds.map((seed) => [seed, Infinity]));
  }

  run(): Atom[] {
    const { pixels, seeds, offsets } = this.cluster;
    const { minAtomRadius, maxEnergy } = this.parameters;
    const seed = seeds.reduce((best, other) => (offsets[other] > offsets[best] ? other : best));
    const whole: Region = { pixels, seed, energy: null, untried: seeds };
    this.markTried(whole, seed);
    if (whole.untried.length > 0) whole.energy = this.energyOf(pixels, maxEnergy);
    const atoms: Atom[] = [];
    const queue = [whole];
    for (let region = queue.shift(); region; region = queue.shift()) {
      const isLarge = region.pixels.length >= 2 * Math.PI * minAtomRadius ** 2;
      if (region.energy !== null && region.energy > maxEnergy && isLarge && region.untried.length > 0) {
        queue.push(...this.trySplit(region, region.energy));
      } else {
        atoms.push({ pixels: region.pixels, seed: region.seed });
      }
    }
    return atoms.sort((a, b) => a.seed - b.seed);
  }

  /** The two parts, or the region again, perhaps with the new seed. */
  private trySplit(region: Region, energy: number): Region[] {
    const { minAtomRadius, maxEnergy, minImprovement } = this.parameters;
    const gap = (seed: number): number => this.gaps.get(seed) ?? 0;
    const seed = region.untried.reduce((best, other) => (gap(other) > gap(best) ? other : best));
    this.markTried(region, seed);
    const isNew = this.divide(region, seed);
    const [oldPart, newPart] = [region.pixels.filter((pixel) => !isNew(pixel)), region.pixels.filter(isNew)];
    const minArea = Math.PI * minAtomRadius ** 2;
    if (oldPart.length < minArea) return [{ ...region, seed }];
    if (newPart.length < minArea) return [region];
    const enough = Math.min(maxEnergy, (1 - minImprovement) * energy * (1 - 1e-9));
    const [oldEnergy, newEnergy] = [this.energyOf(oldPart, enough), this.energyOf(newPart, enough)];
    if (newEnergy === null) return [region];
    if (oldEnergy === null) return [{ ...region, seed }];
    if (1 - Math.max(oldEnergy, newEnergy) / energy < minImprovement) return [region];
    return [
      {
        pixels: oldPart,
        seed: region.seed,
        energy: oldEnergy,
        untried: region.untried.filter((other) => !isNew(other)),
      },
      { pixels: newPart, seed, energy: newEnergy, untried: region.untried.filter(isNew) },
    ];
  }

  private markTried(region: Region, tried: number): void {
    const { width } = this.cluster;
    region.untried = region.untried.filter((seed) => seed !== tried);
    for (const [seed, gap] of this.gaps) {
      const [dx, dy] = [(seed % width) - (tried % width), Math.floor(seed / width) - Math.floor(tried / width)];
      this.gaps.set(seed, Math.min(gap, dx * dx + dy * dy));
    }
  }

  /** Tells which pixels a watershed gives to the new seed. Those that neither seed reaches stay with the old one. */
  private divide({ pixels, seed }: Region, newSeed: number): (pixel: number) => boolean {
    const open = new Uint8Array(this.owners.length);
    for (const pixel of pixels) open[pixel] = 1;
    const owners = this.owners.fill(0);
    [owners[seed], owners[newSeed]] = [1, 2];
    flood(this.relief, this.cluster.width, open, owners);
    return (pixel) => owners[pixel] === 2;
  }

  private energyOf(pixels: Int32Array, enough: number): number | null {
    return fitEnergy(
      pixels.filter((pixel) => this.fitted[pixel]),
      this.cluster.offsets,
      this.cluster.width,
      enough,
    );
  }
}

/** Splits clusters into atoms, each cluster's in the order of their seeds. `ctx` must be a CPU context. */
export async function splitClusters(
  ctx: Context,
  { clusters, parameters }: { clusters: Cluster[]; parameters: SplitParameters },
): Promise<Atom[][]> {
  const atoms: Atom[][] = [];
  for (const cluster of clusters) {
    const { width, height, offsets, mask, pixels, seeds } = cluster;
    if (seeds.length === 1) {
      atoms.push([{ pixels, seed: seeds[0] }]);
      continue;
    }
    const foreground = { data: mask.map((isKept, i) => Number(isKept && offsets[i] > 0)), width, height };
    const near = await scope(ctx, async (inner) =>
      (await dilate(inner, foreground, { radius: parameters.backgroundMargin })).read(),
    );
    atoms.push(new Splitter(cluster, near.data, parameters).run());
  }
  return atoms;
}
