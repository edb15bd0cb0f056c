import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, extname, join } from 'node:path';
import { promisify } from 'node:util';
import { serve } from '../io/bytes-server.js';

export const ROOT = join(import.meta.dirname, '../..');
const TYPES = { '.js': 'text/javascript', '.html': 'text/html' };

/** The test runner's settings must not reach the tools that stand for a user's. */
export const USER_ENV = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(NODE_ENV$|NODE_PATH$|VITE|npm_(package|lifecycle))/.test(name)),
);

export async function run(cwd, command, ...args) {
  return promisify(execFile)(command, args, { cwd, env: USER_ENV, maxBuffer: 2 ** 26 }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
}

export const tool = (name) => join(ROOT, 'node_modules/.bin', name);

export async function createApp(folder, specifier) {
  cpSync(join(import.meta.dirname, 'app'), folder, { recursive: true });
  for (const name of ['jpeg-ycbcr.tif', 'jpeg2000.tif', 'deflate.tif']) {
    cpSync(join(ROOT, 'tests/io/images/fixtures', name), join(folder, 'public', name));
  }
  writeFileSync(join(folder, 'public/favicon.ico'), '');
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  await run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', specifier);
  return folder;
}

/** A copy of an application that also has some of the checkout's packages. */
export function withPackages(app, folder, names) {
  cpSync(app, folder, { recursive: true, verbatimSymlinks: true });
  for (const name of names) {
    const path = join(folder, 'node_modules', name);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), path);
  }
  return folder;
}

export function filesIn(folder) {
  return readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());
}

/** Serves each file from the first folder that has it. */
export function serveFolders(folders, headers = {}) {
  return serve((request, response) => {
    const name = request.url === '/' ? 'index.html' : request.url;
    const path = folders.map((folder) => join(folder, name)).find((each) => statSync(each, { throwIfNoEntry: false }));
    if (!path) return response.writeHead(404).end();
    const type = TYPES[extname(path)] ?? 'application/octet-stream';
    response.writeHead(200, { 'content-type': type, ...headers }).end(readFileSync(path));
  });
}

/** Resolves to whatever webpack complains of, other than sizes. */
export async function runWebpack(context, entry, path) {
  const { default: webpack } = await import('webpack');
  const stats = await promisify(webpack)({ mode: 'production', context, entry, output: { path } });
  const { errors, warnings } = stats.toJson({ all: false, errors: true, warnings: true });
  return [...errors, ...warnings].map(({ message }) => message).filter((text) => !/size limit|performance/.test(text));
}
