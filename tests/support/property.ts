import fc from 'fast-check';
import { expectClose } from './compare.js';
import { DTYPES, SIZES } from './random-images.js';

/** Runs of a property. The default meets every element type with every kind of size once. */
const RUNS = Number(import.meta.env.VITE_PROPERTY_RUNS ?? DTYPES.length * SIZES.length);
const SEED = Number(import.meta.env.VITE_PROPERTY_SEED ?? 1);

/**
 * Checks a property on seeded inputs, and that it leaves them unchanged. `inputs` gives their arbitraries by name,
 * from an element type and an arbitrary size, which take turns. A costly property does a `share` of the runs.
 */
export async function forAll(inputs, holds, { share = 1 } = {}): Promise<void> {
  if (!(RUNS >= 1)) throw new Error('VITE_PROPERTY_RUNS must be a number of at least 1.');
  for (let run = 0; run < RUNS * share; run++) {
    const turn = { dtype: DTYPES[run % DTYPES.length], size: SIZES[run % SIZES.length] };
    const property = fc.asyncProperty(fc.record(inputs(turn)), async (values) => {
      const before = structuredClone(values);
      await holds(values);
      expectClose(values, before, {}, 'The input');
    });
    await fc.assert(property, {
      numRuns: 1,
      seed: 100_000 * SEED + run,
      unbiased: true,
      endOnFailure: true,
      includeErrorInReport: true,
    });
  }
}
