import { readFileSync } from 'node:fs';
import { chromium } from 'playwright';
import { build } from 'vite';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { launchOptions } from '../../../scripts/browser.mjs';
import { describeObjects, readObjects } from '../../../src/io/objects/index.js';
import { referencePath } from '../../support/environment.js';

const { files } = JSON.parse(readFileSync(referencePath('data/formats/expected.json'), 'utf8'));
const ANNOTATIONS = Object.entries(files).filter(([, { kind }]) => kind === 'annotations');
const REAL = {
  'ovary-nuclei.geojson': { connective: 374, inflammatory: 633, neoplastic: 288 },
  'ovary-nuclei.parquet': { connective: 374, inflammatory: 633, neoplastic: 288 },
  'cervix-nuclei.parquet': {
    connective: 8177,
    squamous_epithel: 3,
    glandular_epithel: 618,
    inflammatory: 6827,
    neoplastic: 3572,
  },
  'cervix-tissue.parquet': { stroma: 8, cin: 4, slime: 15, blood: 17, gland: 12 },
};

let browser;
let page;

beforeAll(async () => {
  const lib = { entry: 'src/io/objects/index.ts', formats: ['es'], fileName: () => 'index.js' };
  const [{ output }] = await build({ configFile: false, logLevel: 'silent', build: { lib, write: false } });
  browser = await chromium.launch(launchOptions());
  page = await browser.newPage();
  await page.route('**/*', (route) => {
    const chunk = output.find(({ fileName }) => route.request().url().endsWith(`/${fileName}`));
    return route.fulfill(
      chunk
        ? { contentType: 'text/javascript', body: chunk.code }
        : { contentType: 'text/html', body: '<input type="file">' },
    );
  });
  await page.goto('http://localhost/');
});
afterAll(() => browser?.close());

describe.each(
  Object.entries({
    Node: async (path) => describeObjects(await readObjects(path, { keepUnit: true })),
    async Chromium(path) {
      await page.setInputFiles('input', path);
      return page.evaluate(`import('/index.js').then(async ({ describeObjects, readObjects }) =>
      describeObjects(await readObjects(document.querySelector('input').files[0], { keepUnit: true })))`);
    },
  }),
)('in %s', (_, summarize) => {
  test.each(ANNOTATIONS)('%s', async (name, expected) => {
    const found = await summarize(referencePath('data/formats', name));
    for (const [key, value] of Object.entries(expected)) {
      if (value === null || /^(readWith|bytes|sha256|note|regions|.*Reason)$/.test(key)) continue;
      if (/Area$/.test(key)) expect(Math.abs(found[key] - value), key).toBeLessThanOrEqual(1e-12 * value);
      else expect(found[key], key).toEqual(value);
    }
    expect(found.skipped).toEqual([]);
  });

  test.each(Object.entries(REAL))('%s', async (name, classes) => {
    const found = await summarize(referencePath('data/real', name));
    expect([found.classes, found.unclassified, found.skipped]).toEqual([classes, 0, []]);
  });
});

test("ImageScope's regions keep their layers", async () => {
  const name = 'aperio-imagescope-tcga.xml';
  const { polygons } = await readObjects(referencePath('data/formats', name));
  expect(polygons.properties).toEqual(
    files[name].regions.map(({ layerId, layerAttributes, regionId, type, areaStoredByImageScope }) => ({
      layerId,
      layerAttributes,
      regionId,
      regionType: type,
      storedArea: areaStoredByImageScope,
    })),
  );
});

test('the ovary nuclei are the same in both formats', async () => {
  const [json, parquet] = await Promise.all(
    ['geojson', 'parquet'].map((type) => readObjects(referencePath('data/real', `ovary-nuclei.${type}`))),
  );
  expect(parquet.polygons.classes).toEqual(json.polygons.classes);
  expect(parquet.polygons.ringStarts).toEqual(json.polygons.ringStarts);
  expect(parquet.polygons.coordinates.every((value, i) => Math.abs(value - json.polygons.coordinates[i]) < 1e-6)).toBe(
    true,
  );
});
