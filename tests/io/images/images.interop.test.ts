import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { cropPixels } from '../../../src/core/pixels.js';
import { writeOmeTiff, writePng } from '../../../src/io/images/index.js';
import { PYTHON } from '../../support/environment.js';
import { checkCase, checksum, inputFor, ramp, readAll } from './support.js';

const folder = mkdtempSync(join(tmpdir(), 'cytotile-'));
afterAll(() => rmSync(folder, { recursive: true }));

const python = (script, path) => execFileSync(PYTHON, [join(import.meta.dirname, script), path], { encoding: 'utf8' });

async function written(name, write, ...rest) {
  await write(join(folder, name), ...rest);
  return JSON.parse(python('read_written.py', join(folder, name)));
}

python('make_images.py', folder);
it.each(JSON.parse(readFileSync(join(folder, 'manifest.json'), 'utf8')))('reads $file $options', (entry) =>
  checkCase(entry, (name) =>
    name.endsWith('.blosc') ? inputFor(name, readFileSync(join(folder, name))) : join(folder, name),
  ),
);

it('writes 32-bit labels that tifffile reads', async () => {
  const labels = ramp(Uint32Array, 1100, 530);
  expect(await written('labels.ome.tif', writeOmeTiff, labels, { pixelSize: 0.2125 })).toMatchObject({
    kind: 'ome',
    axes: 'YX',
    dtype: 'uint32',
    big: false,
    tiled: true,
    size: '0.2125',
    crcs: [checksum(labels.data)],
  });
});

it.each([false, true])('writes a named pyramid that tifffile reads (BigTIFF: %s)', async (bigTiff) => {
  const levels = [ramp(Float32Array, 100, 60, 3), ramp(Float32Array, 50, 30, 3), ramp(Float32Array, 25, 15, 3)];
  const source = { levels, channels: 3, dtype: 'float32', read: async (rect) => cropPixels(levels[rect.level], rect) };
  const options = { pyramid: true, bigTiff, tileSize: 32, channelNames: ['"/><x>&', 'α-SMA 🔬', 'a\0b'] };
  expect(await written('pyramid.ome.tif', writeOmeTiff, source, options)).toMatchObject({
    kind: 'ome',
    axes: 'CYX',
    big: bigTiff,
    names: ['"/><x>&', 'α-SMA 🔬', 'a\ufffdb'],
    crcs: levels.map(({ data }) => checksum(data)),
  });
});

it('writes a colour picture that tifffile and libvips read', async () => {
  const pixels = ramp(Uint8Array, 70, 40, 3);
  expect(await written('rgb.ome.tif', writeOmeTiff, pixels, { rgb: true })).toMatchObject({
    axes: 'YXS',
    crcs: [checksum(pixels.data)],
  });
  execFileSync('vips', ['copy', join(folder, 'rgb.ome.tif'), join(folder, 'copy.png')]);
  expect((await readAll(join(folder, 'copy.png'))).data).toEqual(pixels.data);
});

it('writes PNG that Pillow reads', async () => {
  for (const pixels of [ramp(Uint8Array, 400, 300, 4), ramp(Uint16Array, 31, 17)]) {
    expect(await written('out.png', writePng, pixels)).toEqual({ crc: checksum(pixels.data) });
  }
});
