import { zlibSync } from 'fflate';
import { expect } from 'vitest';
import { crc32 } from '../../../src/io/images/codecs/crc32.js';
import { openImage, writeOmeTiff } from '../../../src/io/images/index.js';
import { MemorySink } from '../../../src/io/output/sink.js';

const inlined = import.meta.glob('./fixtures/*.{tif,svs,qptiff,png,jpg,blosc}', {
  query: '?url&inline',
  import: 'default',
  eager: true,
});

export const FIXTURES = Object.keys(inlined).map((path) => path.split('/').pop());

export function fixtureBytes(name) {
  const url = inlined[`./fixtures/${name}`];
  return Uint8Array.from(atob(url.slice(url.indexOf(',') + 1)), (character) => character.charCodeAt(0));
}

/** What `openImage` takes for some bytes. A Blosc chunk becomes a Zarr array of that one chunk. */
export function inputFor(name, bytes) {
  if (!name.endsWith('.blosc')) return new File([bytes], name);
  const array = { shape: [32, 32], chunks: [32, 32], dtype: '<u2', compressor: { id: 'blosc' } };
  return [
    { path: `${name}/.zarray`, file: new Blob([JSON.stringify(array)]) },
    { path: `${name}/0.0`, file: new Blob([bytes]) },
  ];
}

export const fixture = (name) => inputFor(name, fixtureBytes(name));

export const checksum = (data) => crc32(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));

export const readLevel = (image, level = 0) => image.read({ level, x: 0, y: 0, ...image.levels[level] });

export async function readAll(input, options = {}, level = 0) {
  const image = await openImage(input, options);
  try {
    return { image, ...(await readLevel(image, level)) };
  } finally {
    await image.close();
  }
}

export const failure = (code, pattern = /./) => ({
  name: 'CytotileError',
  code,
  message: expect.stringMatching(pattern),
});

/** Checks one entry of the manifest that make_images.py writes. */
export async function checkCase({ file, options, level, crc, near, refused, details }, inputOf) {
  const reading = readAll(inputOf(file), options, level);
  if (refused) return expect(reading).rejects.toMatchObject(failure(expect.any(String), refused));
  const { image, data } = await reading;
  expect(Object.fromEntries(Object.keys(details).map((key) => [key, image[key] ?? null]))).toEqual(details);
  if (!near) return expect(checksum(data)).toBe(crc);
  const original = (await readAll(inputOf(near))).data;
  expect(original.reduce((sum, value, i) => sum + Math.abs(value - data[i]), 0) / data.length).toBeLessThan(5);
}

export function ramp(Type, width, height, channels = 1) {
  const data = new Type(width * height * channels).map((_, i) => Math.imul(i, 2654435761));
  return { data, width, height, channels };
}

export async function omeTiffOf(image, options) {
  const sink = new MemorySink();
  await writeOmeTiff(sink, image, options);
  return sink.blob();
}

/** An OME-Zarr 0.5 folder of two channels in chunks of 8 × 8, with one label image, as `{ path, file }` entries. */
export function zarrEntries(edit = (_path, json) => json) {
  const [width, height] = [12, 10];
  const pixels = ramp(Uint16Array, width, height, 2);
  const files = new Map();
  const put = (path, json) => files.set(path, JSON.stringify(edit(path, { zarr_format: 3, ...json })));
  const axes = [{ name: 'c', type: 'channel' }, ...['y', 'x'].map((name) => ({ name, unit: 'micrometer' }))];
  const datasets = [{ path: '0', coordinateTransformations: [{ type: 'scale', scale: [1, 0.5, 0.5] }] }];
  for (const [group, channels] of [
    ['', 2],
    ['labels/cells/', 1],
  ]) {
    const omero = { channels: [{ label: 'DAPI' }, { label: 'GFP' }] };
    put(`${group}zarr.json`, { node_type: 'group', attributes: { ome: { multiscales: [{ axes, datasets }], omero } } });
    put(`${group}0/zarr.json`, {
      node_type: 'array',
      shape: [channels, height, width],
      data_type: 'uint16',
      fill_value: 0,
      chunk_grid: { name: 'regular', configuration: { chunk_shape: [1, 8, 8] } },
      chunk_key_encoding: { name: 'default' },
      codecs: [{ name: 'bytes', configuration: { endian: 'little' } }, { name: 'numcodecs.zlib' }],
    });
    for (let index = 0; index < 4 * channels; index++) {
      const [c, row, column] = [index >> 2, (index >> 1) & 1, index & 1];
      const chunk = new Uint16Array(64).map(
        (_, i) => pixels.data[(c * height + 8 * row + (i >> 3)) * width + 8 * column + (i & 7)],
      );
      files.set(`${group}0/c/${c}/${row}/${column}`, zlibSync(new Uint8Array(chunk.buffer)));
    }
  }
  put('labels/zarr.json', { node_type: 'group', attributes: { ome: { labels: ['cells'] } } });
  return {
    pixels,
    entries: [...files].map(([path, content]) => ({ path: `cells.zarr/${path}`, file: new Blob([content]) })),
  };
}

/** A little-endian TIFF of one page, whose tags each hold one LONG. Its data is at byte 8. */
export function tiffOf(tags, data = new Uint8Array(16), next = 0) {
  const fields = Object.entries({ 256: 4, 257: 4, 258: 8, 273: 8, 279: data.length, ...tags });
  const start = 8 + data.length;
  const bytes = new Uint8Array(start + 6 + 12 * fields.length);
  const view = new DataView(bytes.buffer);
  bytes.set([0x49, 0x49, 42, 0]);
  bytes.set(data, 8);
  view.setUint32(4, start, true);
  view.setUint16(start, fields.length, true);
  fields.forEach(([tag, value], i) => {
    [Number(tag) + (4 << 16), 1, value].forEach((word, j) => view.setUint32(start + 2 + 12 * i + 4 * j, word, true));
  });
  view.setUint32(bytes.length - 4, next, true);
  return bytes;
}
