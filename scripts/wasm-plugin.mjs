import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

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

async function compile(source) {
  const { default: asc } = await import('assemblyscript/asc');
  let binary;
  const { error, stderr } = await asc.main(['main.ts', ...FLAGS], {
    readFile: (name) => (name === 'main.ts' ? source : null),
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
      this.addWatchFile(path);
      const source = readFileSync(path, 'utf8');
      const hash = createHash('sha256').update(source + FLAGS);
      const cached = join(CACHE, hash.digest('hex'));
      if (!existsSync(cached)) {
        mkdirSync(CACHE, { recursive: true });
        // Several builds may run at once; none may see half a file.
        const draft = `${cached}.${crypto.randomUUID()}`;
        writeFileSync(draft, await compile(source));
        renameSync(draft, cached);
      }
      return `export default '${readFileSync(cached, 'base64')}';`;
    },
  };
}
