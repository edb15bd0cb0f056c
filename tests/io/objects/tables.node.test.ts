import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { describeObjects } from '../../../src/io/objects/index.js';
import {
  expectRefusal,
  geoMetadata,
  geoParquet,
  parquet,
  POINT_CSV,
  polygon,
  read,
  ringsOf,
  square,
  VERTEX_CSV,
  wkb,
} from './samples.js';

const xy = async (text, options?) => [...(await read(text, options)).points.coordinates];

describe('CSV', () => {
  test("ImageJ's results and scikit-image's centroids are points", async () => {
    const rows = [1, 2, 3].map((i) => `${i},a.tif,9,${10 * i},${i}`);
    expect(await xy(` ,Label,Area,X,Y\n${rows.join('\n')}\n`)).toEqual([10, 1, 20, 2, 30, 3]);
    expect(await xy('label,centroid-0,centroid-1\n1,4,90\n')).toEqual([90, 4]);
  });

  test("R's row names shift no column", async () =>
    expect(await xy('"x"\t"y"\n"1"\t5\t6\n"2"\t7\t8\n')).toEqual([5, 6, 7, 8]));

  test("napari's shapes keep their kind, and their order when the rows are sorted", async () => {
    const corners = ['0,0,0', '2,20,40', '1,0,40', '3,20,0'];
    const rows = ['rectangle', 'ellipse', 'path'].flatMap((kind, i) => corners.map((rest) => `${i},${kind},${rest}`));
    const file = await read(`index,shape-type,vertex-index,axis-0,axis-1\n${rows.join('\n')}\n`);
    expect(describeObjects(file).totalArea).toBeCloseTo(800 + 200 * Math.PI, -0.5);
    expect(file.skipped).toEqual([{ reason: 'line', count: 1 }]);
  });

  test("Xenium's micrometres are scaled, kept on request, or refused", async () => {
    const scaled = await read(VERTEX_CSV, { pixelSize: 0.5 });
    expect(scaled).toMatchObject({
      format: 'vertex-csv',
      unit: 'pixel',
      polygons: { ids: ['a-1', 2], classes: ['Tumör', 'Stroma'] },
    });
    expect(ringsOf(scaled.polygons, 1)).toEqual([
      [
        [
          [20, 20],
          [40, 20],
          [40, 51],
          [20, 20],
        ],
      ],
    ]);
    const kept = await read(VERTEX_CSV, { keepUnit: true, pixelSize: 0.5 });
    expect(describeObjects(kept)).toMatchObject({
      unit: 'micrometre',
      totalArea: 51.25 + 77.5,
      rows: 6,
      firstId: 'a-1',
    });
    expect((await read(VERTEX_CSV, { unit: 'pixel' })).polygons.bounds[0]).toBe(1300.5);
    await expectRefusal(read(VERTEX_CSV), 'invalid-argument', /micrometres.*pixelSize.*--pixel-size/);
  });

  test.each([
    ['X,Y\n1,2', [1, 2]],
    ['Centroid X µm\tCentroid Y µm\n1\t2', [2, 4]],
    ['x (um),y (um),x (px),y (px)\n5,6,1,2', [1, 2]],
    ['x,y\nµm,µm\n1,2', [2, 4]],
    ['"","x_location","y_location"\n"1",1,2', [2, 4]],
    ['index,axis-0,axis-1\n0,2,1', [1, 2]],
    ['CellID,X_centroid,Y_centroid\n1,1,2', [1, 2]],
    ['x;y\n1,234;2', [1.234, 2]],
    ['x,y\n"1,234",2.5', [1234, 2.5]],
  ])('finds coordinates and their unit in %j', async (text, expected) => {
    expect(await xy(text, { pixelSize: 0.5 })).toEqual(expected);
  });

  test('takes chosen columns and a chosen decimal mark', async () => {
    const { points } = await read('n,col,row,kind\n007,1,2,T', {
      columns: { x: 'Col', y: 'row', id: 'n', class: 'kind' },
    });
    expect(points).toMatchObject({ ids: ['007'], classes: ['T'], coordinates: Float64Array.of(1, 2) });
    expect(await xy('x\ty\n1,234\t2', { decimal: '.' })).toEqual([1234, 2]);
    await expectRefusal(
      read(POINT_CSV, { columns: { id: 'nope' } }),
      'invalid-argument',
      /columns.id is "nope".*"gene"/,
    );
  });

  test('tells vertices from points by their ids, unless told', async () => {
    const text = 'id,x,y\n1,0,0\n1,4,0\n1,0,4\n2,5,5\n2,9,5\n2,5,9\n';
    expect((await read(text)).polygons.count).toBe(2);
    expect((await read(text, { rows: 'points' })).points.count).toBe(6);
    expect((await read(POINT_CSV)).format).toBe('point-csv');
  });

  test('gathers interleaved vertices, and keeps apart the nuclei of one cell', async () => {
    const rows = square(0, 0, 2).flatMap(([x, y]) => [`c,${x},${y},1`, `c,${x + 5},${y},2`]);
    const { polygons } = await read(['cell_id,vertex_x,vertex_y,label_id', ...rows].join('\n'), { keepUnit: true });
    expect([0, 1].map((i) => ringsOf(polygons, i))).toEqual([[[square(0, 0, 2)]], [[square(5, 0, 2)]]]);
  });

  test('reads a table of many chunks, with line ends inside quotes', async () => {
    const rows = Array.from({ length: 30_000 }, (_, i) => `${i};${i},5;1;"a;""b""\r\nc"`);
    const { points, census } = await read(['id;x;y;class', ...rows].join('\r\n'));
    expect(census.classes).toEqual({ 'a;"b"\nc': 30_000 });
    expect(points.ids.every((id, i) => id === i && points.coordinates[2 * i] === i + 0.5)).toBe(true);
  });

  test('counts points without coordinates', async () => {
    expect((await read('x,y\n1,2\nNA,2\n,3\n')).skipped).toEqual([{ reason: 'no coordinates', count: 2 }]);
  });

  test.each([
    ['x\ty\n1,234\t2', 'ambiguous-file', /line 2.*"1,234".*decimal/],
    ['x;y\n1,5;2\n1.5;2\n', 'corrupt-file', /line 3.*"1.5".*decimal mark/],
    ['x,y\n1,5,2,5\n', 'corrupt-file', /line 2 has 4 cells under 2/],
    ['x,y\n0x10,2\n', 'corrupt-file', /line 2 has "0x10" under "x"/],
    ['x,y,class\n1,2,a\n3,4', 'corrupt-file', /line 3.*truncated/],
    ['x,y,class\n1,2,"a\n3,4,b\n', 'corrupt-file', /quote on line 2/],
    ['id,vertex_x,vertex_y\n1,2,\n', 'corrupt-file', /line 2 is a vertex without a coordinate/],
    ['vertex_x,vertex_y\n1,2\n', 'ambiguous-file', /option columns/],
    ['x_px,y_um\n1,2\n', 'ambiguous-file', /different units/],
    ['a,b\n1,2\n', 'unsupported-format', /"a,b".*option columns/],
  ])('names what is wrong in %j', (text, code, message) => expectRefusal(read(text), code, message));
});

describe('Parquet', () => {
  const parts = [[square(0, 0, 10), square(2, 2, 2)], [square(20, 0, 1)]];

  test.each([
    {},
    { little: false },
    { flags: 1000, extra: 1 },
    { flags: 2000, extra: 1 },
    { flags: 3000, extra: 2, little: false },
    { flags: 0x80000000, extra: 1, srid: true },
    { flags: 0xc0000000, extra: 2 },
  ])('reads WKB with %j', async (options) => {
    const geometries = [
      { type: 'MultiPolygon', coordinates: parts },
      { type: 'GeometryCollection', geometries: [{ type: 'Point', coordinates: [1, 2] }] },
    ];
    const file = await read(geoParquet(geometries.map((geometry) => wkb(geometry, options))));
    expect(ringsOf(file.polygons, 0)).toEqual(parts);
    expect([...file.points.coordinates]).toEqual([1, 2]);
  });

  test('reads ids, classes and properties across gzipped row groups', async () => {
    const shape = wkb(polygon(square(0, 0, 2)));
    const others = [
      { name: 'cell_id', data: [1n, 2n, 2n ** 60n], type: 'INT64' },
      { name: 'class_name', data: ['a', 'b', null], type: 'STRING' },
    ];
    const file = await read(
      geoParquet([shape, null, shape], others, { rowGroupSize: 2, codec: 'GZIP', compressors: { GZIP: gzipSync } }),
    );
    expect(file).toMatchObject({ format: 'geoparquet', unit: null, skipped: [{ reason: 'no geometry', count: 1 }] });
    expect(file.polygons).toMatchObject({ ids: [1, '1152921504606846976'], classes: ['a', null] });
    expect(file.polygons.properties[0]).toEqual({ cell_id: 1, class_name: 'a' });
  });

  test('reads native geometry', async () => {
    const list = (name) => [
      { name, repetition_type: 'REQUIRED', converted_type: 'LIST', num_children: 1 },
      { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
    ];
    const schema = [
      { name: 'root', num_children: 1 },
      ...list('geometry'),
      ...list('element'),
      { name: 'element', repetition_type: 'REQUIRED', num_children: 2 },
      ...['x', 'y'].map((name) => ({ name, type: 'DOUBLE', repetition_type: 'REQUIRED' })),
    ];
    const data = [parts[0].map((ring) => ring.map(([x, y]) => ({ x, y })))];
    const file = await read(
      parquet([{ name: 'geometry', data }], { schema, kvMetadata: geoMetadata('geometry', 'polygon') }),
    );
    expect(ringsOf(file.polygons, 0)).toEqual([parts[0]]);
  });

  test('reads vertices across row groups, and points', async () => {
    const ring = square(1, 2, 4);
    const table = (id, x, y) =>
      parquet(
        [
          { name: id, data: ring.map(() => 'a') },
          ...[x, y].map((name, axis) => ({ name, data: ring.map((v) => v[axis]) })),
        ],
        { rowGroupSize: 2 },
      );
    const vertices = table('cell_id', 'vertex_x', 'vertex_y');
    expect(ringsOf((await read(vertices, { pixelSize: 0.5 })).polygons, 0)).toEqual([[square(2, 4, 8)]]);
    await expectRefusal(read(vertices), 'invalid-argument', /pixelSize/);
    expect((await read(table('gene', 'x', 'y'))).census).toMatchObject({
      classes: { a: 5 },
      geometryTypes: { Point: 5 },
    });
    await expectRefusal(read(table('a', 'b', 'c')), 'unsupported-format', /"a", "b", "c"/);
  });

  test('refuses a truncated file and truncated WKB', async () => {
    const shape = wkb(polygon(square(0, 0, 2)));
    await expectRefusal(read(geoParquet([shape]).slice(0, -9)), 'corrupt-file', /sample.dat is a truncated/);
    await expectRefusal(read(geoParquet([shape, shape.slice(0, -1)])), 'corrupt-file', /row 1 has a truncated WKB/);
  });
});
