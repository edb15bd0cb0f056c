import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'vite';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { launchChromium } from '../../../scripts/browser.mjs';
import { referencePath } from '../../support/environment.js';
import { sendRange, serve } from '../bytes-server.js';

// The readers run as they are published: bundled, in plain Node and in a worker under a strict policy.
const POLICY = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'";
const WORKER = `import { summarize } from './summary.js';
onmessage = ({ data }) => summarize(...data).then(postMessage, (error) => postMessage({ error: error.stack }));`;
const COMMAND = `import { summarize } from './summary.js';
console.log(JSON.stringify(await summarize(...JSON.parse(process.argv[2]))));`;

const { files } = JSON.parse(readFileSync(referencePath('data/formats/expected.json'), 'utf8'));
const cases = Object.entries(files)
  .filter(([, { kind }]) => kind === 'image')
  .flatMap(([name, expected]) => [
    [name, {}, expected],
    ...Object.entries(expected.labels ?? {}).map(([label, ofLabel]) => [name, { label }, ofLabel]),
  ]);
const bundle = mkdtempSync(join(tmpdir(), 'cytotile-'));
let server, browser, page;

beforeAll(async () => {
  const lib = { entry: join(import.meta.dirname, 'summary.ts'), formats: ['es'], fileName: 'summary' };
  await build({ logLevel: 'error', build: { lib, outDir: bundle, rollupOptions: { external: /^node:/ } } });
  const extras = {
    'worker.js': WORKER,
    'command.js': COMMAND,
    'package.json': '{"type":"module"}',
    'index.html': '<p>',
  };
  for (const [name, text] of Object.entries(extras)) writeFileSync(join(bundle, name), text);
  server = await serve((request, response) => {
    const path = request.url.startsWith('/data/') ? referencePath(request.url) : join(bundle, request.url);
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return response.writeHead(404).end();
    const type = { js: 'text/javascript', html: 'text/html' }[path.split('.').pop()] ?? 'application/octet-stream';
    sendRange(request, response, readFileSync(path), {
      headers: { 'content-type': type, 'content-security-policy': POLICY },
    });
  });
  browser = await launchChromium();
  page = await browser.newPage();
  await page.goto(`${server.url}/index.html`);
});

afterAll(async () => {
  await browser?.close();
  await server?.close();
  rmSync(bundle, { recursive: true });
});

const inNode = (name, ...rest) =>
  JSON.parse(
    execFileSync(process.execPath, [
      join(bundle, 'command.js'),
      JSON.stringify([referencePath('data/formats', name), ...rest]),
    ]),
  );

const inChromium = (name, ...rest) =>
  page.evaluate(
    (args) =>
      new Promise((resolve, reject) => {
        const worker = new Worker('/worker.js', { type: 'module' });
        worker.onmessage = ({ data }) => (worker.terminate(), data.error ? reject(data.error) : resolve(data));
        worker.onerror = ({ message }) => reject(message);
        worker.postMessage(args);
      }),
    [`data/formats/${name}`, ...rest],
  );

describe.each(Object.entries({ Node: inNode, Chromium: inChromium }))('in %s', (_, summarize) => {
  it.each(cases)('%s %o gives its expected values', async (name, options, expected) => {
    const found = await summarize(name, options, expected.samples);
    const { channels, dtype, sizeZ = 1, sizeT = 1, pixelSizeUm: size } = expected;
    expect(found).toMatchObject({
      channels,
      dtype,
      sizeZ,
      sizeT,
      levels: expected.levels.map(({ width, height }) => ({ width, height })),
    });
    expect(found.channelNames ?? null).toEqual(expected.channelNames);
    expect(found.pixelSize ?? null).toEqual(size && { x: expect.closeTo(size.x, 9), y: expect.closeTo(size.y, 9) });
    if (expected.associatedImages) expect(found.associatedImages).toEqual(expected.associatedImages);
    if (expected.labels) expect(found.labelNames).toEqual(Object.keys(expected.labels));
    expect(found.samples).toEqual(expected.samples);
    found.firstPlane.forEach(({ min, max, sum }, channel) => {
      const { sum: trueSum, ...range } = expected.firstPlane[channel];
      expect({ min, max }).toEqual(range);
      // The inverse wavelet of lossy JPEG 2000 is in floating point, so builds differ in their rounding.
      expect(Math.abs(sum / trueSum - 1)).toBeLessThan(name.includes('jpeg2000') ? 1e-5 : 1e-11);
    });
  });
});
