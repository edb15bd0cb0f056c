// Builds the demo and serves it as a static site on a free local port, for its tests and its benchmark.
import { execFile } from 'node:child_process';
import { cp, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { preview } from 'vite';

const root = join(import.meta.dirname, '../..');

/** The site lies in a subfolder, as it would on a shared host. `add` puts a file beside it and gives its URL. */
export async function serveDemo() {
  const outDir = await mkdtemp(join(tmpdir(), 'cytotile-demo-'));
  const vite = join(root, 'node_modules/vite/bin/vite.js');
  const build = [vite, 'build', '--config', 'demo/vite.config.ts', '--outDir', join(outDir, 'site')];
  await promisify(execFile)(process.execPath, build, { cwd: root, env: { ...process.env, NODE_ENV: 'production' } });
  const server = await preview({
    root: outDir,
    configFile: false,
    appType: 'mpa',
    logLevel: 'error',
    build: { outDir },
    preview: { host: '127.0.0.1', port: 0 },
  });
  const origin = `http://127.0.0.1:${server.httpServer.address().port}`;
  return {
    url: `${origin}/site/`,
    async add(path, name) {
      await cp(path, join(outDir, name));
      return `${origin}/${name}`;
    },
    async close() {
      await server.close();
      await rm(outDir, { recursive: true, force: true });
    },
  };
}
