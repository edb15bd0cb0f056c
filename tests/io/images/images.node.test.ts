import { mkdirSync, mkdtempSync, readdirSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, expect, it, onTestFinished } from 'vitest';
import { cropPixels } from '../../../src/core/pixels.js';
import { ChunkCache } from '../../../src/io/images/chunk-cache.js';
import { isImageFile, openImage, writeOmeTiff } from '../../../src/io/images/index.js';
import { sendRange, serve } from '../bytes-server.js';
import { imageSuite } from './shared-suite.js';
import { checksum, failure, omeTiffOf, ramp, readAll, tiffOf, zarrEntries } from './support.js';

const folder = mkdtempSync(join(tmpdir(), 'cytotile-'));
afterAll(() => rmSync(folder, { recursive: true }));

imageSuite();

it('opens a Zarr folder by its path or by its metadata file, and no other folder', async () => {
  const { entries, pixels } = zarrEntries();
  for (const { path, file } of entries) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), new Uint8Array(await file.arrayBuffer()));
  }
  for (const path of ['cells.zarr/', 'cells.zarr/zarr.json'])
    expect((await readAll(join(folder, path))).data).toEqual(pixels.data);
  expect(await isImageFile(folder)).toBe(false);
  await expect(openImage(folder)).rejects.toMatchObject(failure('unsupported-format', /not OME-Zarr/));
});

it.each([404, 403, 200])('finds Zarr behind a URL of any name, where a missing file gives %i', async (status) => {
  const { entries, pixels } = zarrEntries();
  const server = await serve(async (request, response) => {
    const entry = entries.find(({ path }) => request.url === `/${path.replace('cells.zarr', 'data')}?key=1`);
    if (entry) response.end(new Uint8Array(await entry.file.arrayBuffer()));
    else response.writeHead(status, { 'content-type': 'text/html' }).end('<!doctype html>');
  });
  onTestFinished(server.close);
  expect((await readAll(`${server.url}/data?key=1`)).data).toEqual(pixels.data);
});

it('fetches a row of tiles in one request, and only once', async () => {
  const bytes = new Uint8Array(
    await (await omeTiffOf(ramp(Uint8Array, 1024, 512), { tileSize: 64, compression: 'none' })).arrayBuffer(),
  );
  const server = await serve((request, response) => sendRange(request, response, bytes));
  onTestFinished(server.close);
  const image = await openImage(`${server.url}/a.tif`);
  server.requests.length = 0;
  const rect = { level: 0, x: 0, y: 256, width: 512, height: 64 };
  await Promise.all([image.read(rect), image.read(rect)]);
  await image.read({ ...rect, width: 100 });
  expect(server.requests).toEqual([`bytes=${16 + 64 * 4096}-${15 + 72 * 4096}`]);
});

it('reads a window of a single strip of 3.6 GB', async () => {
  const path = join(folder, 'strip.tif');
  writeFileSync(path, tiffOf({ 256: 60000, 257: 60000 }, Uint8Array.of(1, 2, 3, 4)));
  truncateSync(path, 8 + 60000 ** 2);
  const image = await openImage(path);
  expect([...(await image.read({ level: 0, x: 1, y: 0, width: 2, height: 2 })).data]).toEqual([2, 3, 0, 0]);
  expect((await image.read({ level: 0, x: 59999, y: 59999, width: 1, height: 1 })).data).toEqual(Uint8Array.of(0));
  await image.close();
});

it('leaves no file when writing fails', async () => {
  const target = mkdtempSync(join(folder, 'out-'));
  const source = {
    levels: [{ width: 8, height: 8 }],
    channels: 1,
    dtype: 'uint32',
    read: async () => ramp(Uint8Array, 8, 8),
  };
  await expect(writeOmeTiff(join(target, 'a.tif'), source)).rejects.toMatchObject(
    failure('invalid-image', /values of uint8.*values of uint32/),
  );
  expect(readdirSync(target)).toEqual([]);
});

it('keeps the chunks used last, within its budget, and no failures', async () => {
  const cache = new ChunkCache(25_000);
  const loaded = [];
  const use = (key) =>
    cache.use(
      key,
      async () => loaded.push(key) && ramp(Uint8Array, 100, 100),
      () => {},
    );
  for (const key of 'abacab') await use(key);
  await expect(
    cache.use(
      'd',
      () => Promise.reject(new Error('once')),
      () => {},
    ),
  ).rejects.toThrow('once');
  await use('d');
  expect(loaded.join('')).toBe('abcbd');
});

it('gives the same pixels to overlapping reads of an image larger than the cache', async () => {
  const [width, height] = [4096, 3584];
  const pixels = ramp(Uint8Array, width, height, 3);
  const image = await openImage(await omeTiffOf(pixels, { rgb: true, compression: 'none', tileSize: 256 }));
  const rects = [0, 900, 1800, 2584, 100].map((y) => ({ level: 0, x: 7, y, width: width - 7, height: 1000 }));
  const windows = await Promise.all(rects.map((rect) => image.read(rect)));
  windows.push(await image.read(rects[0]));
  expect(windows.map(({ data }) => checksum(data))).toEqual(
    [...rects, rects[0]].map((rect) => checksum(cropPixels(pixels, rect).data)),
  );
});
