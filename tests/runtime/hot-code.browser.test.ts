import { connectedComponents, createContext } from 'cytotile';
import { expect, test } from 'vitest';
import { sketch } from '../support/grid.js';

// Firefox's optimizing compiler, which takes over after some thousand calls, has miscompiled views of typed arrays.
test('the CPU paints labels rightly once its code is optimized', async () => {
  using ctx = await createContext({ backend: 'cpu' });
  const mask = sketch('1001', '1001');
  const results = new Set();
  for (let call = 0; call < 20_000; call++) {
    using labels = await connectedComponents(ctx, mask);
    results.add((await labels.view()).data.join(''));
  }
  expect([...results]).toEqual(['10021002']);
});
