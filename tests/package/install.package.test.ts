import { spawn } from 'node:child_process';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test } from 'vitest';
import { launchChromium } from '../../scripts/browser.mjs';
import { createContext } from '../../src/index.js';
import { openImage } from '../../src/io/index.js';
import { measureSlide, slideMoments, syntheticSlide } from '../../src/slide/index.js';
import { createApp, filesIn, ROOT, run, runWebpack, serveFolders, tool, USER_ENV, withPackages } from './support.js';

const POLICY = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'";
const [app, scratch] = [inject('app'), inject('scratch')];
let browser;

beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser?.close());

async function expectRightResults(results) {
  const slide = syntheticSlide({ width: 600, height: 400, filled: true });
  const ctx = await createContext({ backend: 'cpu' });
  const { channels } = await measureSlide(ctx, await slide.polygons(), slide, { workers: 0 });
  const slideSum = channels[0].sum.reduce((sum, value) => sum + value);
  const files = {};
  for (const name of Object.keys(results[0].files)) {
    const image = await openImage(join(app, 'public', name));
    const [{ sum }] = (await slideMoments(ctx, image, { workers: 0 })).values;
    await image.close();
    files[name] = [sum, sum];
  }
  const expected = { area: 16, mean: 59.5, blurred: expect.closeTo(136, 3), slideSums: [slideSum, slideSum], files };
  for (const result of results) expect(result).toEqual(expected);
}

async function expectPageToWork(url) {
  const page = await browser.newPage();
  const problems = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  await page.goto(url);
  expect(problems).toEqual([]);
  await expectRightResults(await page.evaluate('results'));
  expect(problems).toEqual([]);
  await page.close();
}

async function serveForTest(folders, headers) {
  const server = await serveFolders(folders, headers);
  onTestFinished(server.close);
  return server.url;
}

async function expectNodeToWork(folder) {
  const { stdout } = await run(folder, 'node', '--disallow-code-generation-from-strings', 'node.js');
  const result = JSON.parse(stdout);
  await expectRightResults([result]);
  const args = ['info', 'public/deflate.tif', '--json', '--stats', '--workers', '2'];
  const facts = JSON.parse((await run(folder, join(folder, 'node_modules/.bin/cytotile'), ...args)).stdout);
  expect(facts.firstPlane[0].sum).toBe(result.files['deflate.tif'][0]);
}

/** The application's page, with URLs under `base` in place of the package's names. */
function withoutBundler(name, base) {
  const folder = join(scratch, name);
  cpSync(join(app, 'public'), folder, { recursive: true });
  for (const file of ['index.html', 'page.js', 'job.js']) {
    const text = readFileSync(join(app, file), 'utf8');
    writeFileSync(
      join(folder, file),
      text.replace(/'cytotile\/?(\w*)'/g, (_, entry) => `'${base}/${entry || 'index'}.js'`),
    );
  }
  return folder;
}

describe('from a tarball', () => {
  test('in Node, the command included', () => expectNodeToWork(app));

  test('from a plain script, under a policy without unsafe-eval', async () => {
    const folders = [withoutBundler('plain', '/node_modules/cytotile/dist'), app];
    await expectPageToWork(await serveForTest(folders, { 'content-security-policy': POLICY }));
  });

  test('from another origin, as from a CDN', async () => {
    const cdn = await serveForTest([join(app, 'node_modules/cytotile/dist')], { 'access-control-allow-origin': '*' });
    const headers = { 'content-security-policy': `${POLICY} ${cdn}; worker-src blob: ${cdn}` };
    await expectPageToWork(await serveForTest([withoutBundler('cdn', cdn)], headers));
  });

  test("on Vite's development server", async () => {
    const cwd = withPackages(app, join(scratch, 'vite-dev'), []);
    const vite = spawn(tool('vite'), ['--host', '127.0.0.1'], { cwd, env: { ...USER_ENV, NO_COLOR: '1' } });
    onTestFinished(() => void vite.kill());
    let [output, complaints] = ['', ''];
    vite.stdout.on('data', (data) => (output += data));
    vite.stderr.on('data', (data) => (complaints += data));
    await expect.poll(() => output, { timeout: 60_000 }).toMatch(/http:\S+\//);
    await expectPageToWork(/http:\S+\//.exec(output)[0]);
    expect(complaints).toBe('');
  });

  test('built by Vite', async () => {
    const outDir = join(scratch, 'vite-build');
    const { stderr } = await run(app, tool('vite'), 'build', '--outDir', outDir, '--emptyOutDir');
    expect(stderr).not.toMatch(/externalized|resolve|eval/i);
    await expectPageToWork(await serveForTest([outDir], { 'content-security-policy': POLICY }));
  });

  test('built by webpack', async () => {
    const outDir = join(scratch, 'webpack');
    expect(await runWebpack(app, './page.js', outDir)).toEqual([]);
    writeFileSync(join(outDir, 'index.html'), '<!doctype html><script src="main.js"></script>');
    await expectPageToWork(await serveForTest([outDir, join(app, 'public')], { 'content-security-policy': POLICY }));
  });
});

test('a git URL installs the same files as the tarball', { timeout: 600_000 }, async () => {
  // The working tree rather than HEAD, so that a change is tested before it is committed.
  const repository = join(scratch, 'repository');
  const { stdout } = await run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard');
  for (const name of stdout.split('\0').filter((name) => name && existsSync(join(ROOT, name)))) {
    cpSync(join(ROOT, name), join(repository, name));
  }
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Snapshot']]) {
    await run(repository, 'git', ...identity, ...args);
  }
  const fromGit = await createApp(join(scratch, 'from-git'), `git+${pathToFileURL(repository)}`);
  await expectNodeToWork(fromGit);
  const [found, packed] = [fromGit, app].map((folder) => filesIn(join(folder, 'node_modules/cytotile')).sort());
  expect(found.map((name) => name.replace(/-[\w-]{8}\.js/, '.js')).sort()).toEqual(
    packed.map((name) => name.replace(/-[\w-]{8}\.js/, '.js')).sort(),
  );
});
