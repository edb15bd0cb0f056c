import { gzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { describeObjects, writeGeoJson } from '../../../src/io/objects/index.js';
import { MemorySink } from '../../../src/io/output/sink.js';
import { writeCsv, writeParquet } from '../../../src/io/tables/index.js';
import {
  ASAP,
  FEATURES,
  GEOJSON,
  geoParquet,
  IMAGESCOPE,
  polygon,
  read,
  roiSet,
  square,
  utf8,
  VERTEX_CSV,
  wkb,
} from './samples.js';

test.each([
  ['geojson', 112, GEOJSON],
  ['vertex-csv', 128.75, gzipSync(utf8(VERTEX_CSV))],
  ['asap-xml', 100, ASAP],
  ['imagescope-xml', 96, IMAGESCOPE],
  ['imagej-roi', 81, roiSet()],
  [
    'geoparquet',
    9,
    geoParquet([wkb(polygon(square(0, 0, 3)))], [], { codec: 'GZIP', compressors: { GZIP: gzipSync } }),
  ],
])('reads %s from a File', async (format, totalArea, content) => {
  expect(describeObjects(await read(content, { keepUnit: true }))).toMatchObject({ format, totalArea });
});

test('reads back what each writer wrote', async () => {
  const table = {
    rowCount: 1,
    columns: [
      { name: 'x', values: [3.5] },
      { name: 'y', values: [4.5] },
    ],
  };
  for (const [write, content] of [
    [writeCsv, table],
    [writeParquet, table],
    [writeGeoJson, FEATURES],
  ]) {
    const sink = new MemorySink();
    await write(sink, content);
    expect([...(await read(sink.blob())).points.coordinates]).toEqual([3.5, 4.5]);
  }
});
