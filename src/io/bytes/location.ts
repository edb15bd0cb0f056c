import { CytotileError } from '../../core/errors.js';

export function isNode(): boolean {
  return typeof process === 'object' && !!process.versions?.node && typeof location === 'undefined';
}

/** An absolute path (Node only), or an absolute URL to fetch. */
export async function locate(input: string | URL): Promise<string | URL> {
  const text = String(input);
  if (text === '') throw new CytotileError('invalid-argument', 'The path or URL is an empty string.');
  try {
    if (!isNode()) return new URL(text, globalThis.location?.href);
    if (/^file:\//i.test(text)) return (await import('node:url')).fileURLToPath(text);
    if (typeof input !== 'string' || /^https?:\/\//i.test(text)) return new URL(text);
  } catch (cause) {
    throw new CytotileError('invalid-argument', `"${text}" is not a valid URL.`, { cause });
  }
  return (await import('node:path')).resolve(text);
}

/** What messages call an input. A URL's query is left out, since it may hold a token. */
export function nameOf(input: unknown): string {
  if (typeof input !== 'string' && !(input instanceof URL)) {
    const name = (input as { name?: unknown } | null | undefined)?.name;
    return typeof name === 'string' && name ? name : 'The input';
  }
  const text = String(input);
  if (/^(data|blob):/i.test(text)) return 'The input';
  const isUrl = !isNode() || /^(https?|file):\//i.test(text);
  const name = (isUrl ? text.replace(/[?#].*/s, '') : text).split(/[\\/]/).findLast(Boolean) ?? text;
  try {
    return isUrl ? decodeURIComponent(name) : name;
  } catch {
    return name;
  }
}
