import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { buildCode } from '../../scripts/build-code.mjs';
import { polygonGeometry } from '../../src/index.js';
import { writeOmeTiff } from '../../src/io/index.js';
import { syntheticSlide } from '../../src/slide/index.js';

/** Starts a program. `ended` gives its status and output. */
export function start(program, args, options) {
  const child = spawn(program, args, options);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const ended = new Promise((resolve, reject) =>
    child.on('error', reject).on('close', (code, signal) => resolve({ status: code ?? signal, ...output })),
  );
  return { child, ended };
}

/** Builds the package for one test file, outside the checkout, and runs its command in a folder of its own. */
export function useCommand() {
  const root = mkdtempSync(join(tmpdir(), 'cytotile-command-'));
  const [dist, folder] = [join(root, 'dist'), join(root, 'work')];
  beforeAll(async () => {
    mkdirSync(folder);
    writeFileSync(join(root, 'package.json'), '{ "type": "module" }');
    await buildCode(dist);
  });
  afterAll(() => rmSync(root, { recursive: true }));

  const path = (...names) => join(folder, ...names);
  /** Arguments are a list, or a line to split at spaces. */
  const begin = (args, { env, nodeFlags = [] } = {}) =>
    start(process.execPath, [...nodeFlags, join(dist, 'cli.js'), ...(args.split?.(' ') ?? args)], {
      cwd: folder,
      env: { ...process.env, ...env },
    });
  const attempt = (args, options) => begin(args, options).ended;
  async function run(args, options) {
    const result = await attempt(args, options);
    if (result.status !== 0) throw new Error(`cytotile ${args} ended with ${result.status}: ${result.stderr}`);
    return result;
  }
  let outputs = 0;
  /** The contents of what a command writes. */
  async function output(line, ending = 'csv', options = {}) {
    const name = `output-${outputs++}.${ending}`;
    await run(`${line} -o ${name}`, options);
    return readFileSync(path(name), /csv|json/.test(ending) ? 'utf8' : 'latin1');
  }
  return { root, dist, path, begin, attempt, run, output };
}

/** Writes `<stem>.ome.tif`, and its nuclei as `<stem>.geojson`. */
export async function writeSlide(stem, settings = {}, writing = {}) {
  const slide = syntheticSlide({ width: 400, height: 300, modality: 'fluorescence', filled: true, ...settings });
  const polygons = await slide.polygons();
  await writeOmeTiff(`${stem}.ome.tif`, slide, { tileSize: 128, rgb: slide.dtype === 'uint8', ...writing });
  const features = Array.from({ length: polygons.count }, (_, i) => ({
    type: 'Feature',
    id: `cell-${i}`,
    geometry: polygonGeometry(polygons, i),
    properties: { classification: { name: polygons.classes[i] } },
  }));
  writeFileSync(`${stem}.geojson`, JSON.stringify({ type: 'FeatureCollection', features }));
  return { slide, polygons };
}

/** For tables without quotes. */
export function columnsOf(csv) {
  const [names, ...rows] = csv
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));
  const parse = (cell) => (cell === '' ? null : Number.isNaN(Number(cell)) ? cell : Number(cell));
  return Object.fromEntries(names.map((name, i) => [name, rows.map((row) => parse(row[i]))]));
}
