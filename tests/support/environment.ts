import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';

/** Debian's packages belong to Debian's Python, which need not be the first on PATH. */
export const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';

/** A path inside the reference data (`data/formats`, `data/real`, `conformance`). */
export function referencePath(...parts) {
  const root = process.env.CYTOTILE_REFERENCE_DATA;
  if (!root || !existsSync(root)) throw new Error('Set CYTOTILE_REFERENCE_DATA to the folder of reference data.');
  return join(resolve(root), ...parts);
}
