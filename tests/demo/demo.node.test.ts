import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MemorySink, writeOmeTiff } from 'cytotile/io';
import { syntheticSlide } from 'cytotile/slide';
import { expect, onTestFinished, test } from 'vitest';
import { parseCsv, PATIENCE, useDemo } from './driver.js';
import * as flows from './flows.js';

const session = useDemo();
const SMALL = '?size=512';
const file = (name, content) => ({ name, mimeType: 'application/octet-stream', buffer: Buffer.from(content) });

/** 64 × 48 pixels of `background`, with a square of 16 × 16 at (8, 8). */
async function tiff(name, ArrayType, background, square) {
  const isSquare = (i) => [i % 64, Math.floor(i / 64)].every((at) => at >= 8 && at < 24);
  const data = ArrayType.from({ length: 64 * 48 }, (_, i) => (isSquare(i) ? square : background));
  const sink = new MemorySink();
  await writeOmeTiff(sink, { data, width: 64, height: 48 }, { channelNames: ['<i>dna</i>'] });
  return file(name, await sink.blob().arrayBuffer());
}

function squares(...entries) {
  const feature = ([x, y, id, name]) => ({
    type: 'Feature',
    id,
    properties: { class: name },
    geometry: {
      type: 'Polygon',
      coordinates: [
        [
          [x, y],
          [x + 10, y],
          [x + 10, y + 10],
          [x, y + 10],
          [x, y],
        ],
      ],
    },
  });
  return JSON.stringify({ type: 'FeatureCollection', features: entries.map(feature) });
}

test('opens on a result that can be explored, segmented anew and saved', async () => {
  const demo = await session.visit();
  const count = await demo.result(/^\d+ cells measured in [\d.]+ m?s on the CPU/);
  await demo.page.getByText(/Running on the CPU, because .*software/).waitFor();
  await demo.page.getByText('50 µm').waitFor();
  expect(await demo.table.getAttribute('aria-rowcount')).toBe(String(count + 1));

  const slide = syntheticSlide({ width: 100_000, height: 100_000 });
  const { rows, labels } = await flows.checkSavedFiles(demo, slide, count);
  const [{ mean_red, mean_green, mean_blue, mean_grey }] = rows;
  expect(mean_grey).toBeCloseTo((0.2125 * mean_red + 0.7154 * mean_green + 0.0721 * mean_blue) / 255, 10);
  const corner = await flows.checkAlignment(demo, slide, labels);
  await flows.checkOverlays(demo, ['Outlines', 'Class', 'Measurement', 'Distance', 'Voronoi', 'Atoms and graph']);

  await flows.checkLinks(demo, rows, labels, corner);
  expect(await flows.preview(demo, 'Speckle radius', 2)).toBeGreaterThan(
    2 * (await flows.preview(demo, 'Speckle radius', 12)),
  );
  await flows.preview(demo, 'Speckle radius', 3);
  const found = await flows.segmentRegion(demo);
  const truth = await slide.polygons({
    region: { x: found[0].min_x - 300, y: found[0].min_y - 300, width: 600, height: 600 },
  });
  const isNucleus = ({ centroid_x: x, centroid_y: y }) =>
    truth.ids.some((_, i) =>
      [
        x - truth.bounds[4 * i],
        y - truth.bounds[4 * i + 1],
        truth.bounds[4 * i + 2] - x,
        truth.bounds[4 * i + 3] - y,
      ].every((gap) => gap > 0),
    );
  expect(found.length).toBeGreaterThan(10);
  expect(found.filter((row) => !isNucleus(row))).toEqual([]);
  await flows.checkCancel(demo, { afterProgress: true });
}, 240_000);

test('the GPU and the CPU save the same cells of a whole slide', async () => {
  const demo = await session.visit(`${SMALL}&sample=fluorescence&backend=gpu`);
  await demo.result(/measured .* on the GPU/);
  await demo.page.getByText(/Running on the GPU \(.*swiftshader.*\), because the GPU was asked for/).waitFor();
  await demo.press('Segment whole slide');
  const count = await demo.result(/segmented .* on the GPU.*whole image/s);
  expect(count).toBeGreaterThan(30);
  const { rows } = await flows.checkSavedFiles(
    demo,
    syntheticSlide({ width: 512, height: 512, modality: 'fluorescence' }),
    count,
  );
  const { name, bytes } = await demo.save('.h5sc');
  expect([name, bytes.toString('latin1', 0, 4)]).toEqual(['Synthetic-fluorescence-cells.h5sc', '\x89HDF']);

  await demo.choose('Back end', 'CPU');
  await demo.result(/segmented .* on the CPU/);
  expect(parseCsv((await demo.save('CSV')).bytes)).toEqual(rows);
  await flows.checkChannels(demo, 'PanCK', 135);
});

test('works without WebGPU, by keyboard, in the dark and in a narrow window', async () => {
  const demo = await session.visit('?sample=ihc&backend=gpu', {
    prepare: () => delete Navigator.prototype.gpu,
    viewport: { width: 380, height: 700 },
    colorScheme: 'dark',
  });
  const { page } = demo;
  const count = await demo.result(/segmented and measured .* on the CPU/);
  expect(count).toBeGreaterThan(100);
  expect(await demo.alert.innerText()).toMatch(/^The GPU cannot be used: WebGPU is not available/);
  await page.getByText(/Center for Microscopy and Molecular Imaging/).waitFor();
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(380);
  expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe('rgb(28, 32, 36)');

  await page.getByRole('group', { name: /Table of cells/ }).press('End');
  await page.getByText(`Cell ${count} is selected.`).waitFor();
  await page.keyboard.press('Home');
  await page.keyboard.press('ArrowDown');
  expect(await demo.selectedRow.getByRole('cell').first().innerText()).toBe('2');
  await demo.picture.press('+');
  await page.getByText('50 px').waitFor();
  for (const key of ['ArrowRight', 'Enter']) await demo.picture.press(key);
  await page.getByText('Cell 2 is selected.').waitFor({ state: 'hidden' });
  for (const key of ['ArrowLeft', 'Enter']) await demo.picture.press(key);
  await page.getByText('Cell 2 is selected.').waitFor();
});

test("takes the user's files in any order, shows their names as text, and explains what is wrong", async () => {
  const demo = await session.visit(SMALL);
  const { page } = demo;
  const image = await tiff('<img src=x onerror=alert(1)> a:b.tif', Uint16Array, 100, 900);
  await demo.pick(
    file('cells.geojson', squares([10, 10, '=1+1', '<b>bold</b>'], [40, 30, 'b', 'other'], [500, 500, 'c', 'other'])),
  );
  await page.getByText('cells.geojson has 3 objects. Now open the image').waitFor();
  await demo.pick(image);
  expect(await demo.result(/Outlines from cells.geojson.*No pixel is covered by 1 outline/s)).toBe(2);
  const csv = await demo.save('CSV');
  expect(csv.name).toBe('img-src-x-onerror-alert-1-a-b-cells.csv');
  expect(parseCsv(csv.bytes).map((row) => [row.id, row.area, row['mean_<i>dna</i>']])).toEqual([
    ["'=1+1", 100, 900],
    ['b', 100, 100],
    ['c', 0, ''],
  ]);
  await demo.legend.getByText('<b>bold</b>').waitFor();
  expect(await page.locator('b, i, img[src=x]').count()).toBe(0);

  const failures = [
    [[file('cut.tif', image.buffer.subarray(0, 60))], /cut\.tif/],
    [[file('cut.geojson', squares([1, 1, 'a', 'a']).slice(0, -20))], /cut\.geojson/],
    [[file('a.csv', 'x,y\n1,2'), file('b.csv', 'x,y\n1,2')], /one file of outlines at a time/],
  ];
  for (const [files, message] of failures) {
    await demo.pick(...files);
    await expect.poll(() => demo.alert.innerText(), PATIENCE).toMatch(message);
    expect(await demo.result(/cells.geojson/)).toBe(2);
  }

  await demo.pick(await tiff('nuclei_labels.tif', Uint32Array, 0, 70_000));
  await demo.result(/^1 cell measured.*Labels from nuclei_labels.tif/s);
  await page.getByLabel('µm a pixel').fill('0.5');
  await page.keyboard.press('Enter');
  await page.getByRole('columnheader', { name: 'area_um2' }).waitFor();
  expect(parseCsv((await demo.save('CSV')).bytes)).toMatchObject([{ label: 70_000, area: 256, area_um2: 64 }]);

  const dataTransfer = await page.evaluateHandle(() => {
    const dropped = new DataTransfer();
    dropped.items.add(new File(['x,y\n12,12\n40,20\n50,40\n'], 'spots.csv'));
    return dropped;
  });
  await demo.picture.dispatchEvent('drop', { dataTransfer });
  expect(await demo.result(/points of spots.csv/)).toBe(3);

  await demo.pick(await tiff('blank.tif', Uint8Array, 7, 7));
  expect(await demo.result(/segmented/)).toBe(0);
  expect(await demo.alert.count()).toBe(0);

  const folder = await mkdtemp(join(tmpdir(), 'cytotile-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  await writeFile(join(folder, 'image.tif'), image.buffer);
  await writeFile(join(folder, 'two.geojson'), squares([10, 10, 'a', 'a'], [30, 10, 'b', 'a']));
  await page.getByLabel('Open folder').setInputFiles(folder);
  expect(await demo.result(/two.geojson/)).toBe(2);

  const openUrl = async (url) => {
    await page.getByRole('textbox', { name: /URL/ }).fill(url);
    await demo.press('Open URL');
  };
  await openUrl(`${session.site.url}missing.tif`);
  await expect.poll(() => demo.alert.innerText(), PATIENCE).toMatch(/missing\.tif.*404/);
  await openUrl(await session.site.add(join(folder, 'image.tif'), 'image.tif'));
  expect(await demo.result(/segmented/)).toBe(1);
});

test('a table of many rows scrolls to its end and sorts', async () => {
  const demo = await session.visit(SMALL);
  const count = 260_000;
  const points = Array.from({ length: count }, (_, i) => `${i === 777 ? 16 : 100 + (i % 500)},16`);
  await demo.pick(await tiff('image.tif', Uint8Array, 1, 200), file('many.csv', `x,y\n${points.join('\n')}`));
  await demo.result(/many.csv/);
  await demo.page.getByText('260,000 rows').waitFor();
  const ids = () => demo.table.locator('td:first-child').allInnerTexts();
  await demo.page
    .getByRole('group', { name: /Table of cells/ })
    .evaluate((scroller) => (scroller.scrollTop = scroller.scrollHeight));
  await expect.poll(async () => (await ids()).at(-1), PATIENCE).toBe('260000');
  expect((await ids()).length).toBeLessThan(20);
  await demo.press('centroid_x');
  await expect.poll(async () => (await ids()).slice(0, 2), PATIENCE).toEqual(['778', '1']);
});

test('links to pages that the site has', async () => {
  const { page } = await session.visit(SMALL);
  const links = await page.getByRole('link').evaluateAll((all) => all.map(({ href }) => href));
  expect(links).toHaveLength(3);
  for (const link of links) expect((await fetch(link)).status, link).toBe(200);
});
