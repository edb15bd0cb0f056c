import { spawnSync } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '..');
const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';

export const rounded = (value) =>
  value === undefined ? '' : value.toLocaleString('en-US', { maximumSignificantDigits: 3 });

export function printTable(title, [header, ...rows]) {
  console.log(`\n## ${title}\n`);
  for (const cells of [header, header.map(() => '---'), ...rows]) console.log(`| ${cells.join(' | ')} |`);
}

/** A figure beside its goal, which is a floor, or with `atMost` a ceiling. */
export function against(value, goal, atMost = false) {
  if (value === undefined || goal === undefined) return rounded(value);
  return `${rounded(value)} (goal ${goal}${(atMost ? value <= goal : value >= goal) ? '' : ', **missed**'})`;
}

export function hasPython(modules) {
  return spawnSync(PYTHON, ['-c', `import ${modules}`]).status === 0;
}

/** Runs a program that prints JSON. */
export function runForJson(command, args, env = {}) {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    encoding: 'utf8',
    env: { ...process.env, ...env },
  });
  if (status !== 0) throw new Error(`${command} ${args.join(' ')} failed: ${error?.message ?? stderr}`);
  return JSON.parse(stdout);
}

/** Makes glibc keep freed memory, so that Python's repeats, like ours, do not pay for touching fresh pages. */
const REUSE_MEMORY = { MALLOC_MMAP_MAX_: '0', MALLOC_TRIM_THRESHOLD_: String(2 ** 31) };

export const runPython = (script, ...args) =>
  runForJson(PYTHON, [join(import.meta.dirname, script), ...args], REUSE_MEMORY);

export async function withFolder(use) {
  const folder = await mkdtemp(join(tmpdir(), 'cytotile-bench-'));
  try {
    return await use(folder);
  } finally {
    await rm(folder, { recursive: true });
  }
}

/** Opens an empty page beside the served source, and gives `use` a way to call a module's exports in it. */
export async function withPage(launching, server, module, use) {
  const browser = await launching;
  try {
    const page = await browser.newPage();
    await page.goto(`${server.url}/blank`);
    const call = (name, args) =>
      page.evaluate(async ([path, name, args]) => (await import(path))[name](args), [module, name, args]);
    return await use(call, page);
  } finally {
    await browser.close();
    await server.close();
  }
}
