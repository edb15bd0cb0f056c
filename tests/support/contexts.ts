import { createContext, type Context } from 'cytotile';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';

export const BACKENDS = ['cpu', 'gpu'] as const;
export type Contexts = Record<(typeof BACKENDS)[number], Context>;

/**
 * One context of each back end for a test file, set before its first test; without an adapter the file fails.
 * A test that leaves memory in use fails too.
 *
 * @example
 * const contexts = useContexts();
 * test.each(BACKENDS)('… on the %s', (backend) => scope(contexts[backend], async (ctx) => { … }));
 */
export function useContexts(): Contexts {
  const contexts = {} as Contexts;

  beforeAll(async () => {
    for (const backend of BACKENDS) contexts[backend] = await createContext({ backend });
  });

  afterEach(async () => {
    const leaks = [];
    for (const backend of BACKENDS) {
      const { gpuBytesInUse, hostBytesInUse } = contexts[backend].stats;
      if (gpuBytesInUse === 0 && hostBytesInUse === 0) continue;
      leaks.push({ backend, gpuBytesInUse, hostBytesInUse });
      // Otherwise the leak would fail every later test as well.
      contexts[backend].dispose();
      contexts[backend] = await createContext({ backend });
    }
    expect(leaks, 'memory still in use after the test').toEqual([]);
  });

  afterAll(() => BACKENDS.forEach((backend) => contexts[backend]?.dispose()));
  return contexts;
}
