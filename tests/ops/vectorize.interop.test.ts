import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { createContext, vectorize } from 'cytotile';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PYTHON } from '../support/environment.js';
import { integer, labelImages, sizes } from '../support/random-images.js';

const SCRIPT = fileURLToPath(new URL('check_outlines.py', import.meta.url));
const samples = fc.sample(labelImages({ size: sizes(integer(5, 32)) }), { numRuns: 80, seed: 1, unbiased: true });

test.each([
  {},
  { groupPieces: true },
  { smooth: { method: 'average' } },
  { smooth: { method: 'gaussian', radius: 5 }, origin: [100_000.3, -0.7] },
  { smooth: { method: 'median', radius: 3 } },
  { smooth: { method: 'average', radius: 8 }, groupPieces: true },
  { smooth: { method: 'median' }, groupPieces: true, origin: [0.1, 1 / 3] },
])('Shapely finds the outlines of noisy labels valid with %j', async (options) => {
  const ctx = await createContext({ backend: 'cpu' });
  const features = [];
  for (const labels of samples) features.push(...(await vectorize(ctx, labels, options)).features);
  const input = JSON.stringify(features.map(({ geometry }) => geometry));
  const found = JSON.parse(execFileSync(PYTHON, [SCRIPT], { input, encoding: 'utf8', maxBuffer: 2 ** 26 }));

  expect(found.length).toBeGreaterThan(200);
  expect(found.map(({ validity }) => validity).filter((validity) => validity !== 'Valid Geometry')).toEqual([]);
  const changed = features.filter(({ properties }, i) => properties.area !== found[i].area);
  expect(changed.length > 0).toBe('smooth' in options);
});
