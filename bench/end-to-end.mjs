// From a tiled JPEG slide and its GeoJSON to a CSV file, beside the same job in Python.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { findOnPath, launchChromium } from '../scripts/browser.mjs';
import { serveSource } from '../scripts/source-server.mjs';
import { against, hasPython, printTable, ROOT, rounded, runPython, withFolder, withPage } from './support.mjs';

const SIDE = 20_000;

async function makeFiles(folder) {
  const { polygonGeometry } = await import('../dist/index.js');
  const { writeGeoJson, writeOmeTiff } = await import('../dist/io.js');
  const { syntheticSlide } = await import('../dist/slide.js');
  const [plain, slide, outlines] = ['plain.ome.tif', 'slide.tif', 'nuclei.geojson'].map((name) => join(folder, name));
  const image = syntheticSlide({ width: SIDE, height: SIDE, spacing: 50, filled: true });
  await writeOmeTiff(plain, image, { compression: 'none', rgb: true });
  execFileSync('vips', [
    'tiffsave',
    plain,
    slide,
    '--tile',
    '--tile-width=256',
    '--tile-height=256',
    '--compression=jpeg',
    '--Q=80',
  ]);
  const polygons = await image.polygons();
  const ringsOf = (i) =>
    polygonGeometry(polygons, i).coordinates[0].map((ring) =>
      ring.map((vertex) => vertex.map((at) => Math.round(100 * at) / 100)),
    );
  await writeGeoJson(
    outlines,
    polygons.ids.map((id, i) => ({
      type: 'Feature',
      id,
      properties: {},
      geometry: { type: 'Polygon', coordinates: ringsOf(i) },
    })),
  );
  return [slide, outlines];
}

export async function benchEndToEnd() {
  if (!findOnPath(['vips']))
    return console.log('\nThe end-to-end benchmark needs vips (libvips-tools) to make its JPEG slide.');
  await withFolder(async (folder) => {
    const files = await makeFiles(folder);
    const csv = join(folder, 'cells.csv');
    const python = hasPython('openslide, rasterio, scipy') ? runPython('end_to_end.py', ...files, csv) : null;
    const browser = await withPage(
      launchChromium({ softwareAdapter: false }),
      await serveSource(),
      '/bench/end-to-end.page.js',
      async (call, page) => {
        await call('addFilePicker');
        await page.setInputFiles('input', files);
        // The first run also has the development server compile the workers' modules.
        await call('measureFiles');
        return call('measureFiles');
      },
    );
    if (python && (python.cells !== browser.cells || Math.abs(python.meanRed - browser.meanRed) > 0.05)) {
      throw new Error(`The results differ: ${JSON.stringify({ python, browser })}`);
    }
    const start = performance.now();
    execFileSync(process.execPath, [join(ROOT, 'dist/cli.js'), 'measure', ...files, '-o', csv, '--quiet']);
    const command = (performance.now() - start) / 1000;
    const row = (name, seconds, parts) => [
      name,
      rounded(seconds),
      against(python ? python.seconds / seconds : undefined, 5),
      parts,
    ];
    const parts = ['opening', 'measuring', 'writing'].map((part) => `${part} ${rounded(browser[part])}`).join(', ');
    printTable(`File to CSV: a JPEG slide of ${SIDE}² with ${browser.cells} cells`, [
      ['With', 'Seconds', 'Speed-up', 'Seconds by step'],
      ...(python
        ? [
            [
              'OpenSlide, rasterio and SciPy, one process',
              rounded(python.seconds),
              '',
              `OpenSlide ${rounded(python.readingSeconds)}`,
            ],
          ]
        : []),
      row(`cytotile in Chromium, ${browser.backend}`, browser.seconds, parts),
      row('The cytotile command, start-up included', command, ''),
    ]);
  });
}
