import { expect, test } from 'vitest';
import { createContext } from 'cytotile';
import { imageSource, polygonSource } from 'cytotile/slide';
import { Tiles } from '../../src/viewers/tiles/tiles.js';
import { board, hold, labelAt } from './support.js';

const ctx = await createContext({ backend: 'cpu' });
const tilesOf = (source, options = {}) => new Tiles(ctx, source, { workers: 0, ...options });
const first = (downsample) => ({ downsample, column: 0, row: 0 });
const halved = async (data, options) => [
  ...(await tilesOf(imageSource({ data, width: 3, height: 2 }), options).read(first(2))).pixels.data,
];

test('both adapters can be imported without a browser', async () => {
  expect(Object.keys(await import('cytotile/openseadragon')).sort()).toEqual([
    'addLayer',
    'createTileSource',
    'pickLabel',
    'viewerSource',
    'visibleRegion',
  ]);
  expect(Object.keys(await import('cytotile/deck')).sort()).toEqual(['SourceLayer', 'vivSource']);
});

test('images are averaged, and whatever may be labels is subsampled', async () => {
  const values = [10, 20, 100, 30, 44, 201];
  expect(await halved(Float32Array.from(values))).toEqual([26, 150.5]);
  expect(await halved(Uint16Array.from(values), { kind: 'image' })).toEqual([26, 151]);
  expect(await halved(Uint16Array.from(values))).toEqual([44, 201]);
  expect(await halved(Uint32Array.from(values, (value) => 2 ** 32 - value))).toEqual([2 ** 32 - 44, 2 ** 32 - 201]);
});

test('an overview of a large single level is exact, and is read in bounded pieces, each once', async () => {
  const size = { width: 5001, height: 3003 };
  const labels = board({ size });
  const { data, width, height } = (await tilesOf(labels).read(first(16))).pixels;
  const centre = (i, length) => Math.min(16 * i + 8, length - 1);
  const expected = (i) => labelAt(centre(i % width, size.width), centre(Math.floor(i / width), size.height));
  expect([width, height, data.findIndex((label, i) => label !== expected(i))]).toEqual([313, 188, -1]);
  const areas = labels.reads.map(({ width, height }) => width * height);
  expect(Math.max(...areas)).toBeLessThanOrEqual(2 ** 20);
  expect(areas.reduce((a, b) => a + b)).toBeLessThanOrEqual(size.width * size.height);
});

test('an average does not depend on where the pieces are cut', async () => {
  const data = Float32Array.from({ length: 2400 * 8 }, (_, i) => i % 2400);
  const source = { ...imageSource({ data, width: 2400, height: 8 }), tileSize: { width: 250, height: 250 } };
  const { pixels } = await tilesOf(source).read(first(16));
  expect([...pixels.data]).toEqual(Array.from({ length: 150 }, (_, i) => 16 * i + 7.5));
});

test('polygons on a huge single level are drawn only where they are', async () => {
  const ring = [
    [70_000, 900],
    [71_000, 900],
    [71_000, 1400],
    [70_000, 1400],
    [70_000, 900],
  ];
  const like = { levels: [{ width: 100_000, height: 100_000 }] };
  const labels = polygonSource(ctx, [{ type: 'Polygon', coordinates: [ring] }], like);
  const { data } = (await tilesOf(labels).read(first(256))).pixels;
  expect([data.reduce((a, b) => a + b), data[4 * 391 + 273]]).toEqual([4, 1]);
});

test('a scanner’s nearly whole levels are used for the whole ones', async () => {
  const labels = board({ downsamples: [1, 4.003, 7.98] });
  for (const downsample of [1, 2, 4, 8, 16]) await tilesOf(labels).read(first(downsample));
  expect(labels.reads.map(({ level }) => level)).toEqual([0, 0, 1, 2, 2]);
});

test('readers of one tile share a read, which only the last to leave cancels', async () => {
  const labels = board();
  const tiles = tilesOf(labels);
  const release = hold(labels);
  const stops = [new AbortController(), new AbortController()];
  const reads = stops.map(({ signal }) => tiles.read(first(1), signal));
  await expect.poll(() => labels.reads.length).toBe(1);
  for (const i of [0, 1]) {
    expect(labels.reads[0].signal.aborted).toBe(false);
    stops[i].abort();
    await expect(reads[i]).rejects.toMatchObject({ code: 'aborted' });
  }
  expect(labels.reads[0].signal.aborted).toBe(true);
  release();
  expect((await tiles.read(first(1))).pixels.data[0]).toBe(1);
});

test('the default contrast is the same in every tile, and RGB is left as it is', async () => {
  const draw = async (tiles, column) =>
    (await tiles.render(await tiles.read({ ...first(1), column }), undefined, (_, picture) => picture.read())).data;
  const ramp = Uint16Array.from({ length: 1001 }, (_, x) => 1000 + x);
  const tiles = tilesOf(imageSource({ data: ramp, width: 1001, height: 1 }), { tileSize: 500 });
  const [left, right] = [await draw(tiles, 0), await draw(tiles, 1)];
  expect([left[0], right.at(-2)]).toEqual([0, 255]);
  expect(Math.abs(left.at(-2) - right[0])).toBeLessThanOrEqual(1);
  const rgb = imageSource({ data: Uint8Array.of(10, 20, 30), width: 1, height: 1, channels: 3 });
  expect([...(await draw(tilesOf(rgb), 0))]).toEqual([10, 20, 30, 255]);
});

test('Viv’s YCbCr tiles become RGB, and its 64-bit floats 32-bit', async () => {
  const { vivSource } = await import('cytotile/deck');
  const pixel = (data, about) => {
    const getTile = async () => ({ data, width: 1, height: 1 });
    return vivSource({ tileSize: 16, getTile, ...about }).read({ level: 0, x: 0, y: 0, width: 1, height: 1 });
  };
  const jpeg = {
    dtype: 'Uint8',
    shape: [1, 1, 1, 3],
    labels: ['c', 'y', 'x', '_c'],
    meta: { photometricInterpretation: 6 },
  };
  expect((await pixel(Uint8Array.of(76, 85, 255), jpeg)).data).toEqual(Uint8Array.of(254, 0, 0));
  const doubles = { dtype: 'Float64', shape: [1, 1], labels: ['y', 'x'] };
  expect((await pixel(Float64Array.of(0.1), doubles)).data).toEqual(Float32Array.of(0.1));
});
