import OpenSeadragon from 'openseadragon';
import { expect, test } from 'vitest';
import { createContext } from 'cytotile';
import { viewerSource } from 'cytotile/openseadragon';
import { readWindow } from 'cytotile/slide';
import { createViewer, open } from './osd-support.js';

const [WIDTH, HEIGHT] = [701, 533];
const color = (x, y, level) => [x % 251, y % 241, (x + 7 * y + 50 * level) % 256];

/** A PNG of a rectangle of a level. Outside `core` it is white, which gives away any use of an overlap. */
function picture(level, left, top, right, bottom, core = () => true) {
  const image = new ImageData(right - left, bottom - top);
  image.data.fill(255);
  for (let y = top, i = 0; y < bottom; y++)
    for (let x = left; x < right; x++, i += 4) if (core(x, y)) image.data.set(color(x, y, level), i);
  const canvas = Object.assign(document.createElement('canvas'), { width: image.width, height: image.height });
  canvas.getContext('2d').putImageData(image, 0, 0);
  return canvas.toDataURL();
}

function serve(source, side, overlap) {
  source.getTileUrl = (viewerLevel, column, row) => {
    const level = source.maxLevel - viewerLevel;
    const span = (index, size) => [
      Math.max(0, index * side - overlap),
      Math.min(Math.ceil(size / 2 ** level), (index + 1) * side + overlap),
    ];
    const [[left, right], [top, bottom]] = [span(column, WIDTH), span(row, HEIGHT)];
    return picture(
      level,
      left,
      top,
      right,
      bottom,
      (x, y) => Math.floor(x / side) === column && Math.floor(y / side) === row,
    );
  };
  return source;
}

const deepZoom = () =>
  serve(
    new OpenSeadragon.DziTileSource({
      width: WIDTH,
      height: HEIGHT,
      tileSize: 254,
      tileOverlap: 2,
      tilesUrl: '',
      fileFormat: 'png',
    }),
    254,
    2,
  );
const iiif = () => {
  const info = {
    '@context': 'http://iiif.io/api/image/3/context.json',
    id: location.origin,
    protocol: 'http://iiif.io/api/image',
    profile: 'level1',
    width: WIDTH,
    height: HEIGHT,
    tiles: [{ width: 256, scaleFactors: [1, 2, 4] }],
  };
  const { prototype } = OpenSeadragon.IIIFTileSource;
  return serve(new OpenSeadragon.IIIFTileSource(prototype.configure(info, location.origin)), 256, 0);
};

async function expectWindow(source, request) {
  const { data } = await readWindow(await createContext({ backend: 'cpu' }), source, request, { workers: 0 });
  const { level, x, y, width, height } = request;
  const expected = (i) =>
    color(x + (i % width), y + (Math.floor(i / width) % height), level)[Math.floor(i / (width * height))];
  expect(data).toHaveLength(3 * width * height);
  expect(data.findIndex((value, i) => value !== expected(i))).toBe(-1);
}

test.each([
  ['Deep Zoom with overlaps', deepZoom, {}, 2],
  ['Deep Zoom over Ajax', deepZoom, { loadTilesWithAjax: true }, 2],
  ['IIIF', iiif, {}, 2],
  ['a plain image', () => ({ type: 'image', url: picture(0, 0, 0, WIDTH, HEIGHT) }), {}, 1],
])('%s is read exactly, whatever is in view', async (_, make, options, levels) => {
  const viewer = createViewer({ drawer: 'canvas', ...options });
  await open(viewer, make());
  const source = viewerSource(viewer);
  expect(source.levels[0]).toMatchObject({ width: WIDTH, height: HEIGHT });
  await expectWindow(source, { level: 0, x: 0, y: 0, width: WIDTH, height: HEIGHT });
  await expectWindow(viewerSource(viewer.world.getItemAt(0)), { level: 0, x: 250, y: 505, width: 300, height: 9 });
  if (levels > 1) await expectWindow(source, { level: 1, x: 3, y: 5, width: 348, height: 262 });
});

test('a tile that does not load is an error, not a black square, and a read can be cancelled', async () => {
  const viewer = createViewer({ drawer: 'canvas', opacity: 0 });
  await open(viewer, Object.assign(deepZoom(), { getTileUrl: () => 'data:image/png,broken' }));
  const request = { level: 0, x: 0, y: 0, width: 9, height: 9 };
  await expect(viewerSource(viewer).read(request)).rejects.toMatchObject({ code: 'read-failed' });
  const stop = new AbortController();
  const reading = viewerSource(viewer).read({ ...request, signal: stop.signal });
  stop.abort();
  await expect(reading).rejects.toMatchObject({ code: 'aborted' });
});
