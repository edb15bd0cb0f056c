/** Scatters the bits of a 32-bit integer; no two inputs give the same output. shaders/common/hash.wgsl is its twin. */
export function hash(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x7feb352d);
  value = Math.imul(value ^ (value >>> 15), 0x846ca68b);
  return (value ^ (value >>> 16)) >>> 0;
}

/** A source of numbers in [0, 1) that depends on the seed alone. */
export function createRandom(seed: number): () => number {
  let state = hash(hash(Math.floor(seed / 2 ** 32)) ^ seed);
  return () => hash((state = (state + 0x9e3779b9) | 0)) / 2 ** 32;
}

/** A copy in seeded random order. */
export function shuffled(values: Uint32Array, seed: number): Uint32Array {
  const random = createRandom(seed);
  const result = values.slice();
  for (let i = result.length - 1; i > 0; i--) {
    const j = Math.floor(random() * (i + 1));
    [result[i], result[j]] = [result[j], result[i]];
  }
  return result;
}
