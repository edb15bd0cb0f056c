import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeObjects, writeGeoJson } from '../../../src/io/objects/index.js';
import { MemorySink } from '../../../src/io/output/sink.js';
import { writeCsv } from '../../../src/io/tables/index.js';
import { PYTHON } from '../../support/environment.js';
import { FEATURES, geoParquet, polygon, read, ringsOf, square } from './samples.js';

function python(expression, input = '') {
  const imports = 'import csv, io, json, sys\nfrom shapely import wkb\nfrom shapely.geometry import shape';
  const script = `${imports}\ntext = sys.stdin.buffer.read().decode()\nprint(json.dumps(${expression}))`;
  return JSON.parse(execFileSync(PYTHON, ['-c', script], { input, encoding: 'utf8', stdio: 'pipe' }));
}

async function written(write, content) {
  const sink = new MemorySink();
  await write(sink, content);
  return sink.blob().text();
}

test('Shapely loads our GeoJSON', async () => {
  const found = python(
    `[[f.get('id'), shape(f['geometry']).area, shape(f['geometry']).is_valid] for f in json.loads(text)['features']]`,
    await written(writeGeoJson, FEATURES),
  );
  expect(found).toEqual([
    ['first', 96, true],
    [null, 0, true],
    [7, 16, true],
  ]);
});

test('Python loads our CSV', async () => {
  const columns = [
    { name: 'µ, "m"', values: ['a\nb', '=1+1', null] },
    { name: 'mean', values: Float64Array.of(0.1 + 0.2, -1e-300, NaN) },
  ];
  const found = python(
    `[[r['µ, "m"'], r['mean'] and float(r['mean'])] for r in csv.DictReader(io.StringIO(text, newline=''))]`,
    await written(writeCsv, { rowCount: 3, columns }),
  );
  expect(found).toEqual([
    ['a\nb', 0.1 + 0.2],
    ["'=1+1", -1e-300],
    ['', ''],
  ]);
});

test("we read Shapely's WKB with Z, in either byte order", async () => {
  const shape = polygon(square(1, 2, 3).map((vertex) => [...vertex, 7]));
  const hex = python(
    '[wkb.dumps(shape(json.loads(text)), hex=True, big_endian=b, srid=4326) for b in (True, False)]',
    JSON.stringify(shape),
  );
  const { polygons } = await read(geoParquet(hex.map((digits) => Uint8Array.from(Buffer.from(digits, 'hex')))));
  expect([0, 1].map((i) => ringsOf(polygons, i))).toEqual(Array(2).fill([[square(1, 2, 3)]]));
});

test('Shapely agrees on which polygons are valid', async () => {
  const vertices = fc.array(fc.tuple(fc.nat(12), fc.nat(12)), { minLength: 3, maxLength: 5 });
  const ring = fc.noBias(vertices.map((list) => [...list, list[0]]));
  const geometry = fc.oneof(
    ring.map((shell) => polygon(shell)),
    ring.map((hole) => polygon(square(-1, -1, 12.5), hole)),
    ring.map((other) => ({ type: 'MultiPolygon', coordinates: [[square(2, 2, 4)], [other]] })),
  );
  const shapes = fc.sample(geometry, { seed: 4, numRuns: 1500 });
  const ours = [];
  for (const shape of shapes) ours.push(describeObjects(await read(JSON.stringify(shape))).invalidGeometries === 0);
  const theirs = python('[shape(g).is_valid for g in json.loads(text)]', JSON.stringify(shapes));
  expect(new Set(theirs).size).toBe(2);
  expect(shapes.filter((_, i) => ours[i] !== theirs[i])).toEqual([]);
});
