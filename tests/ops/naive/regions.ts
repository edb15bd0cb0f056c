import { at, grid, labelsIn, mapValues, NEIGHBOURS, range, sum, where } from '../../support/grid.js';
import { gaussian, watershed } from './filters.js';
import { connectedComponents, dilate, distanceTransform, erode, expandLabels } from './masks.js';
import { minMax, moments } from './statistics.js';

export function offsetIntensities(plane, sigma) {
  const g = minMax(plane);
  const ceiling = 3 * moments(g.data).std;
  const distance = distanceTransform(mapValues(g, (value) => !(value > ceiling)));
  const [clipped, plain] = [
    gaussian(
      mapValues(g, (value) => Math.min(value, ceiling)),
      sigma,
    ),
    gaussian(g, sigma),
  ];
  return mapValues(gaussian(g, Math.SQRT2), (value, i) => {
    const weight = (Math.max(sigma - distance.data[i], 0) / sigma) ** 2;
    return value - (1 - weight) * clipped.data[i] - weight * plain.data[i];
  });
}

const dot = (a, b) => a.reduce((total, value, k) => total + value * b[k], 0);

function solve(matrix, vector) {
  const rows = matrix.map((row, i) => [...row, vector[i]]);
  for (const i of range(6)) {
    for (const j of range(6)) if (j !== i) rows[j] = rows[j].map((v, k) => v - (rows[j][i] / rows[i][i]) * rows[i][k]);
  }
  return rows.map((row, i) => row[6] / row[i]);
}

function energy(image, pixels) {
  const values = pixels.map((pixel) => at(image, ...pixel));
  if (!values.some((value) => value > 0) || !values.some((value) => value < 0)) return null;
  const centre = [0, 1].map((axis) => sum(pixels.map((pixel) => pixel[axis])) / pixels.length);
  const terms = pixels
    .map(([x, y]) => [(x - centre[0]) / 10, (y - centre[1]) / 10])
    .map(([x, y], i) => [x * x, x * y, y * y, x, y, 1].map((term) => term * values[i]));
  const mean = (term) => terms.reduce((total, t, i) => total + term(t, i), 0) / terms.length;
  const loss = (p) => mean((t) => Math.max(-dot(t, p), 0) + Math.log1p(Math.exp(-Math.abs(dot(t, p)))));
  let p = [0, 0, 0, 0, 0, 0];
  for (let step = 0; step < 100; step++) {
    const slopes = terms.map((t) => 1 / (1 + Math.exp(dot(t, p))));
    const descent = range(6).map((j) => mean((t, i) => slopes[i] * t[j]));
    const curvature = (j, k) => mean((t, i) => slopes[i] * (1 - slopes[i]) * t[j] * t[k]) + (j === k ? 1e-14 : 0);
    const move = solve(
      range(6).map((j) => range(6).map((k) => curvature(j, k))),
      descent,
    );
    if (!(dot(move, descent) >= 1e-10)) break;
    const [moved, before] = [(length) => p.map((value, k) => value + length * move[k]), loss(p)];
    let length = 1;
    while (loss(moved(length)) > before) length /= 2;
    p = moved(length);
  }
  return loss(p);
}

function splitCluster(image, cluster, mask, options) {
  const { minAtomRadius, backgroundMargin, maxEnergy = 0.05, minImprovement = 0.1, seedConnectivity = 8 } = options;
  const [xs, ys] = [0, 1].map((axis) => moments(where(cluster).map((pixel) => pixel[axis])));
  const inBox = (x, y) => x >= xs.min && x <= xs.max && y >= ys.min && y <= ys.max;
  const foreground = grid(image, (x, y, i) => inBox(x, y) && image.data[i] > 0 && mask.data[i]);
  const near = dilate(foreground, backgroundMargin);
  const energyOf = (area) =>
    energy(
      image,
      where(area, (isIn, i) => isIn && mask.data[i] && near.data[i]),
    );
  const seeds = where(cluster, (isIn, i) => isIn && foreground.data[i]).filter(
    ([x, y]) => !NEIGHBOURS[seedConnectivity].some(([dx, dy]) => at(image, x + dx, y + dy) > at(image, x, y)),
  );
  const best = (list, score) => list.reduce((a, b) => (score(b) > score(a) ? b : a));
  const tried = [best(seeds, (seed) => at(image, ...seed))];
  const relief = mapValues(image, (value) => -Math.max(value, 0));
  const minArea = Math.PI * minAtomRadius ** 2;
  const [queue, atoms] = [[{ area: cluster, seed: tried[0], energy: energyOf(cluster) }], []];
  for (const region of queue) {
    const untried = seeds.filter((seed) => at(region.area, ...seed) && !tried.includes(seed));
    if (!(region.energy > maxEnergy && sum(region.area.data) >= 2 * minArea && untried.length > 0)) {
      atoms.push(region);
      continue;
    }
    const seed = best(untried, ([x, y]) =>
      Math.min(...tried.map((other) => (other[0] - x) ** 2 + (other[1] - y) ** 2)),
    );
    tried.push(seed);
    const markers = grid(image, (x, y) => 1 + [region.seed, seed].findIndex((each) => each[0] === x && each[1] === y));
    const owners = watershed(relief, markers, region.area);
    const [old, fresh] = [region.seed, seed].map((seed, k) => {
      const area = mapValues(region.area, (isIn, i) => isIn && (owners.data[i] === 2) === (k === 1));
      return { area, seed, energy: sum(area.data) < minArea ? null : energyOf(area) };
    });
    if (sum(old.area.data) < minArea) queue.push({ ...region, seed });
    else if (fresh.energy === null) queue.push(region);
    else if (old.energy === null) queue.push({ ...region, seed });
    else if (1 - Math.max(old.energy, fresh.energy) / region.energy < minImprovement) queue.push(region);
    else queue.push(old, fresh);
  }
  return atoms;
}

/** Clusters are numbered by their piece's first pixel, and atoms by cluster and then by seed, row by row. */
export function analyzeRegions(image, options) {
  const pieces = connectedComponents(mapValues(image, (value) => value > 0));
  const inner = erode(pieces, 1);
  const count = (passes) => where(pieces, passes).length;
  const irregularity = (piece) => count((id, i) => id === piece && !inner.data[i]) / count((id) => id === piece);
  const kept = labelsIn(pieces.data).filter((piece) => irregularity(piece) <= options.maxIrregularity);
  const mask = mapValues(pieces, (piece) => piece === 0 || kept.includes(piece));
  const clusters = expandLabels(
    mapValues(pieces, (piece) => kept.indexOf(piece) + 1),
    Infinity,
  );
  const found = kept.flatMap((_, k) =>
    splitCluster(
      image,
      mapValues(clusters, (id) => id === k + 1),
      mask,
      options,
    ).sort((a, b) => a.seed[1] - b.seed[1] || a.seed[0] - b.seed[0]),
  );
  const atoms = mapValues(image, (_, i) => found.findIndex(({ area }) => area.data[i]) + 1);
  const clusterOf = found.map(({ seed }) => at(clusters, ...seed));
  const touches = (a, b) =>
    where(found[a].area).some(([x, y]) =>
      NEIGHBOURS[4].some(([dx, dy]) => at(found[b].area, x + dx, y + dy) && at(image, x + dx, y + dy) > 0),
    );
  const isAdjacent = (a, b) => a !== b && clusterOf[a] === clusterOf[b] && (touches(a, b) || touches(b, a));
  const neighbours = found.map((_, a) =>
    range(found.length)
      .filter((b) => isAdjacent(a, b))
      .map((b) => b + 1),
  );
  const edges = neighbours.flatMap((others, a) => others.filter((b) => b > a + 1).map((b) => [a + 1, b]));
  return {
    mask: mask.data,
    clusters: clusters.data,
    atomCount: found.length,
    clusterCount: kept.length,
    seeds: found.flatMap(({ seed }) => seed),
    atoms: atoms.data,
    foregroundAtoms: mapValues(atoms, (atom, i) => (image.data[i] > 0 && mask.data[i] ? atom : 0)).data,
    clusterOf,
    neighbours,
    edges,
    edgeLines: edges.flat().flatMap((atom) => found[atom - 1].seed),
  };
}
