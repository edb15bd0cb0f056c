import fc from 'fast-check';
import { createContext } from 'cytotile';
import { afterAll, afterEach, expect } from 'vitest';
import { ARRAY_TYPES } from '../../src/core/pixels.js';
import { createRandom } from '../../src/core/random.js';

/** A context for each back end, checked for leaks after every test. */
export async function openContexts() {
  const contexts = { cpu: await createContext({ backend: 'cpu' }), gpu: await createContext({ backend: 'gpu' }) };
  afterEach(() => Object.values(contexts).forEach(expectNoLeak));
  afterAll(() => Object.values(contexts).forEach((ctx) => ctx.dispose()));
  return contexts;
}

export function expectNoLeak(ctx) {
  expect(ctx.stats).toMatchObject({ gpuBytesInUse: 0, hostBytesInUse: 0 });
}

export async function collect(batches) {
  const all = [];
  for await (const batch of batches) all.push(batch);
  return all;
}

export async function readAll(source, level = 0) {
  return (await source.read({ ...source.levels[level], x: 0, y: 0, level })).data;
}

/** Reads a level in tiles and puts them together. */
export async function readTiled(source, tileSize, level = 0) {
  const { width, height } = source.levels[level];
  const data = new ARRAY_TYPES[source.dtype](width * height * source.channels);
  for (let y = 0; y < height; y += tileSize) {
    for (let x = 0; x < width; x += tileSize) {
      const tile = await source.read({
        level,
        x,
        y,
        width: Math.min(tileSize, width - x),
        height: Math.min(tileSize, height - y),
      });
      tile.data.forEach((value, i) => {
        const row = Math.floor(i / tile.width);
        data[(Math.floor(row / tile.height) * height + y + (row % tile.height)) * width + x + (i % tile.width)] = value;
      });
    }
  }
  return data;
}

export function noiseImage({ width, height, seed }, dtype = 'uint16', channels = 2) {
  const random = createRandom(seed);
  const value = () => (dtype === 'float32' ? (random() < 0.03 ? NaN : 100 * random() - 30) : random() * 2 ** 32);
  return { data: new ARRAY_TYPES[dtype](width * height * channels).map(value), width, height, channels };
}

/** Stars of all sizes, some with holes and some in two parts; many are centred on the seams and corners of the tiles. */
export function stars({ width, height, seed, tileSize }) {
  const random = createRandom(seed + 1);
  const place = (extent) =>
    random() < 0.4 ? tileSize * Math.round((random() * extent) / tileSize) : random() * extent;
  const star = (radius) => {
    const [x, y] = [place(width), place(height)];
    const ring = (scale) =>
      Array.from({ length: 7 }, (_, i) => {
        const reach = radius * scale * (0.6 + 0.4 * random());
        return [x + reach * Math.cos(i * 0.9), y + reach * Math.sin(i * 0.9)];
      });
    return random() < 0.3 ? [ring(1), ring(0.4)] : [ring(1)];
  };
  return Array.from({ length: 14 }, (_, i) => {
    const radius = i < 2 ? 2 * tileSize : 12 * random();
    const geometry = { type: 'MultiPolygon', coordinates: i % 4 === 3 ? [star(radius), star(radius)] : [star(radius)] };
    return { type: 'Feature', id: `cell-${i}`, properties: { class: 'abc'[i % 3], big: 4e9 - 1000 * i }, geometry };
  });
}

/** Bright disks that touch and chain, and a long bar, on noise. */
export function blobs({ width, height, seed }) {
  const random = createRandom(seed + 2);
  const disks = Array.from({ length: (width * height) / 700 }, (_, i) => [
    random() * width,
    random() * height,
    i === 0 ? 50 * random() : 3 + 9 * random(),
  ]);
  const barY = Math.floor(random() * height);
  const data = new Uint8Array(width * height).map((_, i) => {
    const [x, y] = [i % width, Math.floor(i / width)];
    const bright = Math.abs(y - barY) < 4 || disks.some(([cx, cy, radius]) => Math.hypot(x - cx, y - cy) < radius);
    return (bright ? 170 : 20) + 40 * random();
  });
  return { data, width, height };
}

export function scenes(maxSide = 90, minTile = 14) {
  const side = fc.integer({ min: 1, max: maxSide });
  return fc.record({
    width: fc.oneof(
      { weight: 1, arbitrary: side },
      { weight: 4, arbitrary: fc.integer({ min: maxSide >> 1, max: maxSide }) },
    ),
    height: fc.integer({ min: maxSide >> 1, max: maxSide }),
    tileSize: fc.integer({ min: minTile, max: 3 * minTile }),
    seed: fc.nat(),
  });
}

export function forScenes(backend, arbitraries, check) {
  const numRuns = Number(import.meta.env.VITE_SLIDE_RUNS ?? (backend === 'cpu' ? 16 : 4));
  return fc.assert(fc.asyncProperty(...arbitraries, check), { seed: 5, numRuns, endOnFailure: true });
}
