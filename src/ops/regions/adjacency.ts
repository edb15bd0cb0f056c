import type { Pixels } from '../../core/pixels.js';

/** Which atoms touch. Entry n − 1 of a list belongs to the atom with the label n. */
export interface AtomGraph {
  /** x, y of each atom's seed. */
  seeds: Float64Array;
  /** The cluster of each atom. */
  clusterOf: Uint32Array;
  /** The labels of each atom's neighbours, ascending. */
  neighbours: number[][];
  /** Each adjacent pair of labels once, the lower first. */
  edges: [number, number][];
  /** x1, y1, x2, y2 of each edge, from seed to seed, for `renderAdjacencies`. */
  edgeLines: Float64Array;
}

/** Two atoms of one cluster are adjacent when they are 4-neighbours somewhere that either has foreground. */
export function linkAtoms(
  atoms: Uint32Array,
  { data: offsets, width }: Pixels,
  seeds: Float64Array,
  clusterOf: Uint32Array,
): AtomGraph {
  const sets = Array.from(clusterOf, () => new Set<number>());
  const link = (i: number, j: number): void => {
    if (
      atoms[i] === atoms[j] ||
      clusterOf[atoms[i] - 1] !== clusterOf[atoms[j] - 1] ||
      !(offsets[i] > 0 || offsets[j] > 0)
    )
      return;
    sets[atoms[i] - 1].add(atoms[j]);
    sets[atoms[j] - 1].add(atoms[i]);
  };
  for (let i = 0; i < atoms.length; i++) {
    if ((i + 1) % width !== 0) link(i, i + 1);
    if (i + width < atoms.length) link(i, i + width);
  }
  const neighbours = sets.map((set) => [...set].sort((a, b) => a - b));
  const edges = neighbours.flatMap((others, i) =>
    others.filter((other) => other > i + 1).map((other): [number, number] => [i + 1, other]),
  );
  const edgeLines = Float64Array.from(edges.flat().flatMap((atom) => [seeds[2 * atom - 2], seeds[2 * atom - 1]]));
  return { seeds, clusterOf, neighbours, edges, edgeLines };
}
