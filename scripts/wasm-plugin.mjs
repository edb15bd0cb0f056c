import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, posix } from 'node:path';

const FLAGS = [
  '-O3',
  '--noAssert',
  '--runtime',
  'stub',
  '--enable',
  'simd',
  '--use',
  'abort=',
  '--outFile',
  'out.wasm',
];
const CACHE = join(import.meta.dirname, '../.cache/wasm');

/** A file and all that it imports, by their paths within its folder. */
function readSources(folder, name, sources = new Map()) {
  sources.set(name, readFileSync(join(folder, name), 'utf8'));
  for (const [, path] of sources.get(name).matchAll(/ from '(\..*)';/g))
    readSources(folder, posix.join(name, '..', `${path}.ts`), sources);
  return sources;
}

async function compile(entry, sources) {
  const { default: asc } = await import('assemblyscript/asc');
  let binary;
  const { error, stderr } = await asc.main([entry, ...FLAGS], {
    readFile: (name) => sources.get(name) ?? null,
    writeFile: (_, contents) => void (binary = contents),
    listFiles: () => [],
  });
  if (error) throw new Error(stderr.toString());
  return binary;
}

/** Turns `import code from './file.ts?wasm'` into that AssemblyScript file, compiled, as base64. */
export function assemblyScript() {
  return {
    name: 'assemblyscript',
    enforce: 'pre',
    async load(id) {
      if (!id.endsWith('.ts?wasm')) return null;
      const path = id.slice(0, -'?wasm'.length);
      const sources = readSources(dirname(path), basename(path));
      for (const name of sources.keys()) this.addWatchFile(join(dirname(path), name));
      const hash = createHash('sha256').update([...sources.values(), ...FLAGS].join());
      const cached = join(CACHE, hash.digest('hex'));
      if (!existsSync(cached)) {
        mkdirSync(CACHE, { recursive: true });
        // Several builds may run at once; none may see half a file.
        const draft = `${cached}.${crypto.randomUUID()}`;
        writeFileSync(draft, await compile(basename(path), sources));
        renameSync(draft, cached);
      }
      return `export default '${readFileSync(cached, 'base64')}';`;
    },
  };
}
