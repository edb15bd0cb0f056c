import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { describeObjects } from '../../../src/io/objects/index.js';
import {
  ASAP,
  asap,
  asapAnnotation,
  COMPOSITE_ROI,
  expectRefusal,
  IMAGESCOPE,
  imageScope,
  POLYGON_ROI,
  read,
  region,
  ringsOf,
  roi,
  roiSet,
  square,
  utf8,
} from './samples.js';

const summary = async (content) => describeObjects(await read(content));

describe('XML', () => {
  test('ASAP: names are ids, groups are classes, and dots are points', async () => {
    const file = await read(ASAP);
    expect(file.polygons).toMatchObject({ ids: ['A & B'], classes: ['Tumör'] });
    expect(file.points).toMatchObject({ ids: ['dot'], classes: [null], coordinates: Float64Array.of(3, 4) });
    expect(describeObjects(file)).toMatchObject({ totalArea: 100, annotationTypes: { Polygon: 1, Dot: 1 } });
  });

  test('ASAP: orders vertices, takes decimal commas and skips measurements', async () => {
    const shuffled = asapAnnotation('a', 'Spline', '', [
      [0, 0],
      ['2,500', 2],
      ['2,500', 0],
      [0, 2],
    ]).replace('Order="2"', 'Order="0.5"');
    const others = [
      asapAnnotation('m', 'Measurement', '', square(0, 0, 1)),
      asapAnnotation('p', 'PointSet', '', square(0, 0, 1)),
    ];
    expect(await summary(asap(shuffled, ...others))).toMatchObject({
      totalArea: 5,
      geometryTypes: { Polygon: 1, MultiPoint: 1 },
      skipped: [{ reason: 'line', count: 1 }],
    });
  });

  test('ImageScope: rectangles, ellipses and rulers', async () => {
    const corners = [
      [40, 20],
      [0, 0],
    ];
    const file = await summary(imageScope(['T', region(1, 1, corners), region(2, 2, corners), region(3, 4, corners)]));
    expect(file).toMatchObject({
      classes: { T: 2 },
      bounds: [0, 0, 40, 20],
      pixelSizeUm: 0.25,
      skipped: [{ reason: 'line', count: 1 }],
    });
    expect((file.totalArea - 800) / (Math.PI * 200)).toBeCloseTo(1, 2);
  });

  test('ImageScope: a negative region is a hole in its own layer only', async () => {
    const negative = (id, ...box) => region(id, 0, square(...box), 1);
    const { polygons, skipped } = await read(
      imageScope(
        ['a', negative(1, 3, 3, 1), negative(2, 2, 2, 4), region(3, 0, square(0, 0, 10)), negative(4, 9, 9, 5)],
        ['b', region(3, 0, square(0, 0, 10))],
      ),
    );
    expect(polygons.ids).toEqual(['1/3', '2/3']);
    expect([0, 1].map((i) => ringsOf(polygons, i))).toEqual([
      [[square(0, 0, 10), square(2, 2, 4)]],
      [[square(0, 0, 10)]],
    ]);
    expect(skipped).toEqual([{ reason: 'negative region that no region encloses', count: 1 }]);
  });

  test.each([
    [ASAP.slice(0, -30), 'corrupt-file', /truncated/],
    [IMAGESCOPE.slice(0, 200), 'corrupt-file', /truncated/],
    [ASAP.replace('X="3"', 'X="?"'), 'corrupt-file', /X of the Coordinate at line 9 is "\?"/],
    [
      ASAP.replace('?>', '?><!DOCTYPE a [<!ENTITY e "text">]>').replace('dot', '&e;'),
      'corrupt-file',
      /undefined entity/,
    ],
    ['<svg/>', 'unsupported-format', /<svg>/],
    [ASAP.replace(/<\/?ASAP_Annotations>/g, ''), 'unsupported-format', /not ImageScope/],
  ])('names what is wrong, case %#', (text, code, message) => expectRefusal(read(text), code, message));
});

describe('ImageJ', () => {
  const triangle = [
    [40000, 5],
    [40004, 5],
    [40000, 8],
  ];

  test.each([
    ['rectangle', { type: 1, box: [-1, 2, 4, 6] }, 20, [-1, 2, 4, 6]],
    ['sub-pixel rectangle', { type: 1, subPixel: true, floats: [0.5, 1, 2, 3.5] }, 7, [0.5, 1, 2.5, 4.5]],
    ['rounded rectangle', { type: 1, box: [0, 0, 10, 10], cornerDiameter: 4 }, 84 + 4 * Math.PI, [0, 0, 10, 10]],
    ['oval', { type: 2, box: [0, 0, 4, 2] }, 2 * Math.PI, [0, 0, 4, 2]],
    ['polygon', { type: 0, box: [40000, 5, 40004, 8], vertices: triangle }, 6, [40000, 5, 40004, 8]],
    ['trace', { type: 8, vertices: square(1, 1, 3) }, 9, [1, 1, 4, 4]],
    ['long trace', { type: 8, vertices: [...Array(70_000).fill([1, 1]), ...square(1, 1, 3)] }, 9, [1, 1, 4, 4]],
    ['curve', { type: 1, path: [0, 0, 0, 2, 1, 3, 2, 0, 4] }, 2, [0, 0, 2, 1.5]],
    [
      'points',
      {
        type: 10,
        vertices: [
          [1, 2],
          [3, 4],
        ],
      },
      0,
      [1, 2, 3, 4],
    ],
  ])('reads a %s', async (_, fields, area, bounds) => {
    const file = await summary(roi(fields));
    expect(file.totalArea).toBeCloseTo(area, 1);
    expect(file).toMatchObject({ objectCount: 1, bounds: bounds.map((value) => expect.closeTo(value, 9)) });
  });

  test('reads a set in order, and nests the rings of a composite', async () => {
    const file = await read(roiSet());
    expect(file.polygons.ids).toEqual(['Zelle ä', 'a']);
    expect(describeObjects(file)).toMatchObject({
      roiTypes: { polygon: 1, composite: 1 },
      polygonParts: 3,
      holes: 1,
      totalArea: 16 + 65,
      invalidGeometries: 0,
    });
  });

  test('counts what has no area, and ignores what macOS adds', async () => {
    const file = await read(
      zipSync({
        'set/a.ROI': roi({ type: 1, box: [0, 0, 1, 1], slice: 3 }),
        'line.roi': roi({ type: 3 }),
        'text.roi': roi({ type: 1, subtype: 1 }),
        '__MACOSX/._a.roi': utf8('x'),
        'notes.txt': utf8('x'),
      }),
    );
    expect(file.polygons.properties).toEqual([{ name: 'a', slice: 3 }]);
    expect(file.skipped.map(({ reason }) => reason)).toEqual([
      'zip entry that is not a ROI',
      'line',
      'text or picture',
    ]);
  });

  test('names what is wrong', async () => {
    await expectRefusal(read(POLYGON_ROI.slice(0, 70)), 'corrupt-file', /sample.dat is truncated/);
    await expectRefusal(read(zipSync({ 'a.roi': COMPOSITE_ROI.slice(0, 70) })), 'corrupt-file', /"a.roi" is truncated/);
    await expectRefusal(read(roiSet().slice(0, -30)), 'corrupt-file', /truncated or damaged zip/);
    await expectRefusal(read(zipSync({ 'xl/workbook.xml': utf8('x') })), 'unsupported-format', /Excel.*CSV/);
  });
});
