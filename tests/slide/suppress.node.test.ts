import fc from 'fast-check';
import { expect, test } from 'vitest';
import { suppressNeighbours, suppressWithin } from '../../src/ops/filters/suppress.js';

const upTo = (max) => fc.integer({ min: 0, max });
const crowds = fc.uniqueArray(fc.tuple(upTo(59), upTo(59), upTo(4)), {
  minLength: 300,
  selector: ([x, y]) => `${x} ${y}`,
});

test('thinning out the seeds of each tile drops some, and changes none that are picked', () =>
  fc.assert(
    fc.property(crowds, fc.integer({ min: 2, max: 5 }), (candidates, minDistance) => {
      const tiles = [0, 30].flatMap((x) => [0, 30].map((y) => ({ x, y, width: 30, height: 30 })));
      const thinned = tiles.flatMap((tile) => {
        const own = candidates.filter(([x, y]) => x - (x % 30) === tile.x && y - (y % 30) === tile.y);
        return [...suppressWithin(Float64Array.from(own.flat()), minDistance, tile)];
      });
      const pick = (list) => suppressNeighbours(Float64Array.from(list), minDistance);
      expect(thinned.length).toBeLessThan(3 * candidates.length);
      expect(pick(thinned)).toEqual(pick(candidates.flat()));
    }),
    { seed: 1 },
  ));
