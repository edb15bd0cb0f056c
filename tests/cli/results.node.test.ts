import { readFileSync, writeFileSync } from 'node:fs';
import { parquetReadObjects } from 'hyparquet';
import { beforeAll, describe, expect, test } from 'vitest';
import { version } from '../../package.json';
import { createContext, measure, rasterize, segmentGlobal, selectChannels } from '../../src/index.js';
import { openImage, writeOmeTiff } from '../../src/io/index.js';
import { columnsOf, useCommand, writeSlide } from './command.js';

const { path, run, output } = useCommand();
const MEASURE = 'measure slide.ome.tif slide.geojson';
const square = (x, y, side) => ({
  type: 'Polygon',
  coordinates: [
    [
      [x, y],
      [x + side, y],
      [x + side, y + side],
      [x, y + side],
      [x, y],
    ],
  ],
});
const writeFeatures = (name, features) =>
  writeFileSync(path(name), JSON.stringify(features.map((each) => ({ type: 'Feature', properties: {}, ...each }))));
let ctx, pixels, polygons;

beforeAll(async () => {
  const made = await writeSlide(path('slide'));
  await writeSlide(path('colour'), { modality: 'brightfield' });
  ctx = await createContext({ backend: 'cpu' });
  polygons = made.polygons;
  pixels = await made.slide.read({ level: 0, x: 0, y: 0, width: 400, height: 300 });
  await writeOmeTiff(path('ramp.tif'), { width: 16, height: 16, data: Uint8Array.from({ length: 256 }, (_, i) => i) });
  writeFeatures('square.geojson', [{ geometry: square(2, 2, 4), nucleusGeometry: square(3, 3, 2) }]);
});

test('--help names every command, and the manual every flag', async () => {
  const manual = readFileSync(new URL('../../docs/command.md', import.meta.url), 'utf8');
  const overview = (await run('--help')).stdout;
  for (const name of ['info', 'measure', 'segment', 'extract']) {
    expect(overview).toContain(`cytotile ${name} <`);
    const flags = (await run(`${name} --help`)).stdout.match(/--[a-z][a-z-]*/g);
    expect(flags).toContain('--workers');
    expect(flags.filter((flag) => !new RegExp(`${flag}[ \`]`).test(manual))).toEqual([]);
  }
  expect((await run('--version')).stdout).toBe(`${version}\n`);
});

describe('info', () => {
  test('describes an image', async () => {
    expect(JSON.parse((await run('info ramp.tif --json --stats --pixel-size 2')).stdout)).toMatchObject({
      kind: 'image',
      levels: [{ width: 16, height: 16 }],
      dtype: 'uint8',
      pixelSizeUm: { x: 2, y: 2 },
      firstPlane: [{ min: 0, max: 255, sum: 32640, mean: 127.5 }],
    });
    expect((await run('info slide.ome.tif')).stdout).toMatch(/levels +400 × 300\n.*\nchannelNames +DAPI, PanCK, CD45/);
  });

  test('describes objects', async () => {
    const facts = JSON.parse((await run('info square.geojson --json')).stdout);
    expect(facts).toMatchObject({ objectCount: 1, totalArea: 16, bounds: [2, 2, 6, 6] });
  });
});

describe('measure', () => {
  test('gives what the library gives for the whole image', async () => {
    const cells = await measure(ctx, await rasterize(ctx, polygons, { width: 400, height: 300 }), pixels);
    const table = columnsOf(await output(MEASURE));
    const covered = (name) => table[name].filter((_, row) => table.area[row] > 0);
    expect(cells.count).toBeGreaterThan(50);
    expect(table.id).toEqual(Array.from({ length: polygons.count }, (_, i) => `cell-${i}`));
    expect(covered('area')).toEqual([...cells.area]);
    expect(covered('mean_CD45')).toEqual([...cells.channels[2].mean]);
  });

  test.each([
    ['--median --pixel-size 2', { area: [16], area_um2: [64], mean_0: [59.5], median_0: [59.5] }],
    ['--nuclei', { area: [4], sum_0: [238] }],
    ['--expand 1', { area: [32] }],
    ['--region 4,0,8,8', { area: [8], min_x: [4] }],
    ['--unit micrometre --pixel-size 0.5', { area: [64] }],
  ])('%s', async (flags, expected) => {
    expect(columnsOf(await output(`measure ramp.tif square.geojson ${flags}`))).toMatchObject(expected);
  });

  test('reads vertices from a table in a code page', async () => {
    const rows = ['2,0;2', '6,0;2', '6,0;6', '2,0;6'].map((point) => `Zelle ä;${point}\r\n`);
    writeFileSync(path('vertices.csv'), `Name;Breite;Höhe\r\n${rows.join('')}`, 'latin1');
    const flags = '--encoding windows-1252 --decimal , --rows vertices --columns x=Breite,y=Höhe,id=Name';
    const table = columnsOf(await output(`measure ramp.tif vertices.csv ${flags}`));
    expect(table).toMatchObject({ id: ['Zelle ä'], area: [16], mean_0: [59.5] });
  });

  test('writes Parquet, and says nothing under --quiet', async () => {
    expect(await run('measure ramp.tif square.geojson -o cells.parquet --quiet')).toMatchObject({
      stdout: '',
      stderr: '',
    });
    const file = new Uint8Array(readFileSync(path('cells.parquet'))).buffer;
    expect(await parquetReadObjects({ file })).toMatchObject([{ area: 16, mean_0: 59.5 }]);
  });

  test('keeps ids and classes that look like formulas as text', async () => {
    const classes = ['=1+1', '+CD8', '-', '@SUM(A1)', 'a;=b'];
    writeFeatures(
      'formulas.geojson',
      classes.map((name, i) => ({
        id: `=A${i}`,
        geometry: square(3 * i, 0, 2),
        properties: { classification: { name } },
      })),
    );
    const table = columnsOf(await output('measure ramp.tif formulas.geojson'));
    expect(table.class).toEqual(["'=1+1", "'+CD8", "'-", "'@SUM(A1)", '"a;=b"']);
    expect(table.id[0]).toBe("'=A0");
  });
});

describe('segment', () => {
  test('gives what the library gives for the whole image, as a table, as labels and as outlines', async () => {
    const options = { dilation: 2, minDistance: 8, peakRadius: 5, speckleRadius: 2 };
    const labels = await segmentGlobal(ctx, await selectChannels(ctx, pixels, [0]), options);
    const { area } = await measure(ctx, labels, pixels);
    const line = 'segment slide.ome.tif --dilation 2 --min-distance 8 --peak-radius 5 --speckle-radius 2';
    const table = columnsOf(await output(line));
    expect(area.length).toBeGreaterThan(50);
    expect(table.area).toEqual([...area]);
    for (const name of ['found.ome.tif', 'found.geojson']) {
      await run(`${line} -o ${name}`);
      expect(columnsOf(await output(`measure slide.ome.tif ${name}`)).sum_PanCK).toEqual(table.sum_PanCK);
    }
  });

  test('takes a channel by name or index, and drops cells by area', async () => {
    const [usual, named] = [
      await output('segment slide.ome.tif'),
      await output('segment slide.ome.tif --channel panck'),
    ];
    expect(named).not.toBe(usual);
    expect(await output('segment slide.ome.tif --channel 1')).toBe(named);
    const { area } = columnsOf(usual);
    const [min, max] = [10, 40].map((rank) => area.toSorted((a, b) => a - b)[rank]);
    const kept = columnsOf(await output(`segment slide.ome.tif --min-area ${min} --max-area ${max}`));
    expect(kept.area).toEqual(area.filter((each) => each >= min && each <= max));
  });

  test.each(['colour.ome.tif', 'slide.ome.tif --method local --offset 2000 --block-size 75 --step 3'])(
    'finds most nuclei of %s',
    async (rest) => {
      const found = columnsOf(await output(`segment ${rest}`)).area.length;
      expect(Math.abs(found / polygons.count - 1)).toBeLessThan(0.3);
    },
  );

  test('writes a header alone when nothing is above --threshold', async () => {
    expect(await output('segment slide.ome.tif --threshold 70000')).toMatch(/^id,class,area.*\n$/);
  });
});

test('extract says what it wrote and what it skipped', async () => {
  const extract = async (flags) => (await run(`extract slide.ome.tif slide.geojson -o cells.h5sc ${flags}`)).stderr;
  expect(await extract('--size 64')).toMatch(/^Skipped \d+ cells too near the border/);
  expect(await extract('--size 16 --pad --sample 7')).toMatch(/Wrote 7 cells to cells.h5sc/);
  expect(readFileSync(path('cells.h5sc')).subarray(1, 4).toString()).toBe('HDF');
});

test.each([
  [`${MEASURE} --median --expand 3`, 'csv'],
  ['segment slide.ome.tif', 'csv'],
  ['segment colour.ome.tif', 'ome.tif'],
])('%s writes the same %s for any tiles, workers and memory', async (line, ending) => {
  const whole = await output(`${line} --workers 0`, ending);
  for (const flags of ['--tile-size 97 --workers 2', '--memory 8MB --workers 1']) {
    expect((await output(`${line} ${flags}`, ending)) === whole, flags).toBe(true);
  }
});

describe('what a user could overlook', () => {
  const notesOf = async (line) => (await run(`${line} -o noted.csv`)).stderr;
  const plane = (c) => ({ ...pixels, channels: 1, data: pixels.data.subarray(c * 120_000, (c + 1) * 120_000) });

  test('files of one channel each are one image', async () => {
    for (const c of [0, 1]) await writeOmeTiff(path(`stain${c}.tif`), plane(c));
    const [apart, together] = [await output('measure stain0.tif stain1.tif slide.geojson'), await output(MEASURE)].map(
      columnsOf,
    );
    expect([apart.mean_stain0, apart.mean_stain1]).toEqual([together.mean_DAPI, together.mean_PanCK]);
  });

  test('fluorescence that is tagged as colour is not taken for stains, nor untagged stains for fluorescence', async () => {
    await writeOmeTiff(path('dark.tif'), pixels, { rgb: true });
    expect(await notesOf('segment dark.tif')).toMatch(/dark background/);
    expect(columnsOf(readFileSync(path('noted.csv'), 'utf8')).area).toEqual(
      columnsOf(await output('segment slide.ome.tif')).area,
    );
    const colour = await openImage(path('colour.ome.tif'));
    await writeOmeTiff(path('untagged.tif'), await colour.read({ level: 0, x: 0, y: 0, width: 400, height: 300 }), {
      rgb: false,
    });
    await colour.close();
    expect(await notesOf('segment untagged.tif')).toMatch(/haematoxylin/);
  });

  test('an annotation over its cells is named, and can be left out', async () => {
    const typed = (objectType, side) => ({ geometry: square(2, 2, side), properties: { objectType } });
    writeFeatures('mixed.geojson', [typed('detection', 4), typed('annotation', 10)]);
    expect(await notesOf('measure ramp.tif mixed.geojson')).toMatch(/1 annotations.*--object-types/);
    expect(columnsOf(await output('measure ramp.tif mixed.geojson --object-types detection')).area).toEqual([16]);
  });

  test('polygons beside the image, and an image in place of labels, are named', async () => {
    writeFeatures('beside.geojson', [{ geometry: square(100, 2, 4) }]);
    expect(await notesOf('measure ramp.tif beside.geojson')).toMatch(/outside the image of 16 × 16: x from 100 to 104/);
    const noise = Uint8Array.from({ length: 256 }, (_, i) => 1 + ((i * 7) % 11));
    await writeOmeTiff(path('noise.tif'), { width: 16, height: 16, data: noise });
    expect(await notesOf('measure ramp.tif noise.tif')).toMatch(/scattered pixels/);
  });
});
