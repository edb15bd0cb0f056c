import fc from 'fast-check';
import { expect, it } from 'vitest';
import { openImage } from '../../../src/io/images/index.js';
import { fixtureBytes, FIXTURES, inputFor, zarrEntries } from './support.js';

const RUNS = { seed: 4, numRuns: Number(process.env.DAMAGE_RUNS ?? 100) };

/** Either pixels of the right size or a coded error, and not one that merely wraps a slip of ours. */
async function expectPixelsOrCode(input) {
  const before = process.memoryUsage.rss();
  try {
    const image = await openImage(input);
    for (const [level, size] of image.levels.entries()) {
      const [width, height] = [Math.min(size.width, 64), Math.min(size.height, 64)];
      expect((await image.read({ level, x: 0, y: 0, width, height })).data).toHaveLength(
        width * height * image.channels,
      );
    }
  } catch (error) {
    if (error.name !== 'CytotileError') throw error;
    if ([TypeError, RangeError, ReferenceError].some((Slip) => error.cause instanceof Slip)) throw error;
  }
  expect(process.memoryUsage.rss() - before).toBeLessThan(2 ** 28);
}

// Headers lie at the two ends of a file, so most of the damage goes there.
const place = fc.oneof(fc.integer({ min: -300, max: 300 }), fc.integer({ min: -1000, max: 1000 }), fc.nat(20_000));
const edits = fc.array(fc.tuple(fc.noBias(place), fc.oneof(fc.constantFrom(0, 1, 127, 255), fc.nat(255))), {
  minLength: 1,
  maxLength: 6,
});

function damage(bytes, changes) {
  for (const [at, value] of changes) bytes[((at % bytes.length) + bytes.length) % bytes.length] = value;
  return bytes;
}

it.each(FIXTURES)('survives damage to %s', async (name) => {
  const bytes = fixtureBytes(name);
  await fc.assert(
    fc.asyncProperty(edits, (changes) => expectPixelsOrCode(inputFor(name, damage(bytes.slice(), changes)))),
    RUNS,
  );
});

it('survives any value anywhere in Zarr metadata', async () => {
  const odd = fc.oneof(fc.constantFrom(null, -1, 0, 0.5, 1e9, 1e300, '', '..', [], {}), fc.jsonValue({ maxDepth: 2 }));
  const property = fc.asyncProperty(fc.noBias(fc.nat(70)), odd, (target, value) => {
    let visited = 0;
    const replace = (_, json) => JSON.parse(JSON.stringify(json), (_key, old) => (visited++ === target ? value : old));
    return expectPixelsOrCode(zarrEntries(replace).entries);
  });
  await fc.assert(property, { ...RUNS, numRuns: 4 * RUNS.numRuns });
});

it('survives damage to any file of a Zarr folder', async () => {
  const { entries } = zarrEntries();
  const property = fc.asyncProperty(fc.nat(9), edits, async (index, changes) => {
    const file = new Blob([damage(new Uint8Array(await entries[index].file.arrayBuffer()), changes)]);
    await expectPixelsOrCode(entries.with(index, { ...entries[index], file }));
  });
  await fc.assert(property, RUNS);
});
