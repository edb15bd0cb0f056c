export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** QuPath writes what is not finite as a bare word or as a string, and other tools write null. */
function toNumber(value: unknown): number {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && value.trim() ? Number(value) : NaN;
}

/** QuPath's measurements by name, from its list of `{ name, value }` (before 0.4) or its object. */
export function measurementsOf(stored: unknown): Record<string, number> | undefined {
  if (Array.isArray(stored)) {
    const named = stored.filter((entry) => typeof entry?.name === 'string');
    return Object.fromEntries(named.map(({ name, value }) => [name, toNumber(value)]));
  }
  if (!isRecord(stored)) return undefined;
  // Unchanged objects keep the compact layout that JSON.parse gave them.
  if (Object.values(stored).every((value) => typeof value === 'number')) return stored as Record<string, number>;
  const copy = { ...stored };
  for (const name in copy) copy[name] = toNumber(copy[name]);
  return copy as Record<string, number>;
}
