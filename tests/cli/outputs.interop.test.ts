import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { createContext } from '../../src/index.js';
import { extractSlideCells, toFloat16 } from '../../src/slide/index.js';
import { PYTHON } from '../support/environment.js';
import { columnsOf, useCommand, writeSlide } from './command.js';

const { root, path, run, output } = useCommand();
const CHANNELS = ['DAPI 核', 'α-SMA', 'CD45 µ'];
const total = (values) => values.reduce((sum, value) => sum + value);
const inPython = (task, ...names) =>
  JSON.parse(execFileSync(PYTHON, [join(import.meta.dirname, 'check_outputs.py'), task, ...names], { cwd: path() }));
let slide, polygons;

beforeAll(async () => void ({ slide, polygons } = await writeSlide(path('slide'), {}, { channelNames: CHANNELS })));

test('h5py and anndata find in what extract writes the very bits that the library cuts', async () => {
  const cases = [
    ['lzf', '--workers 2', {}],
    ['gzip', '--workers 2 --batch-size 5 --flush-every 2 --batches-in-flight 2', {}],
    ['none', '--workers 0', {}],
    [
      'lzf',
      '--pad --normalize 0.1,0.9 --sample 20 --seed 3',
      { pad: true, normalize: [0.1, 0.9], sample: 20, seed: 3 },
    ],
    [
      'lzf',
      '--no-normalize --ids cell-17,cell-30,cell-41 --cytosol slide.geojson',
      { normalize: false, ids: [18, 31, 42].map((label) => polygons.ids[label - 1] ?? label) },
    ],
  ];
  const ctx = await createContext({ backend: 'cpu' });
  const expected = [];
  for (const [i, [compression, flags, options]] of cases.entries()) {
    const line = `extract slide.ome.tif slide.geojson -o ${i}.h5sc --size 32 --tile-size 128`;
    await run(`${line} --compression ${compression} ${flags}`);
    const maskNames = flags.includes('--cytosol') ? ['nucleus', 'cytosol'] : ['nucleus'];
    const masks = maskNames.map(() => polygons);
    const digests = {};
    for await (const { label: ids, data } of await extractSlideCells(ctx, slide, masks, { size: 32, ...options })) {
      const length = data.length / ids.length;
      ids.forEach((id, row) => {
        const halves = toFloat16(data.subarray(row * length, (row + 1) * length));
        digests[id] = createHash('sha256').update(halves).digest('hex');
      });
    }
    expect(Object.keys(digests).length).toBeGreaterThan(2);
    expected.push({
      dtype: 'float16',
      compression: compression === 'none' ? null : compression,
      channels: [...maskNames, ...CHANNELS],
      identities: Object.keys(digests).map((label) => [`cell-${label - 1}`, polygons.classes[label - 1]]),
      h5py: digests,
      anndata: digests,
    });
  }
  expect(inPython('cells', ...cases.map((_, i) => `${i}.h5sc`))).toEqual(expected);
});

test("tifffile and Shapely find the table's cells in what segment writes", async () => {
  const line = 'segment slide.ome.tif --tile-size 128';
  const { area } = columnsOf(await output(line));
  for (const rest of ['labels.ome.tif', 'exact.geojson', 'smooth.geojson --smooth 2']) await run(`${line} -o ${rest}`);
  expect(area.length).toBeGreaterThan(50);
  expect(inPython('labels', 'labels.ome.tif')).toEqual([{ isOme: true, shape: [300, 400], areas: area }]);
  const [exact, smooth] = inPython('outlines', 'exact.geojson', 'smooth.geojson');
  expect(exact).toMatchObject({ invalid: 0, areas: area.toSorted((a, b) => a - b) });
  expect([smooth.invalid, smooth.areas.length]).toEqual([0, area.length]);
  expect(total(smooth.areas) / total(area)).toBeCloseTo(1, 1);
  expect(smooth.length).toBeLessThan(0.9 * exact.length);
});

test("--backend gpu gives the CPU's tables", async () => {
  mkdirSync(join(root, 'node_modules'));
  symlinkSync(join(import.meta.dirname, '../../node_modules/webgpu'), join(root, 'node_modules/webgpu'));
  // The software adapter of Debian's Chromium.
  const env = { VK_ICD_FILENAMES: process.env.VK_ICD_FILENAMES ?? '/usr/lib/chromium/vk_swiftshader_icd.json' };
  const { stderr } = await run('info slide.ome.tif --stats --backend gpu', { env });
  expect(stderr).toContain('Back end: gpu');
  for (const line of ['measure slide.ome.tif slide.geojson --median --tile-size 256', 'segment slide.ome.tif']) {
    expect(await output(`${line} --backend gpu --workers 1`, 'csv', { env })).toBe(await output(line));
  }
});
