import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { ASAP, concat, expectRefusal, GEOJSON, IMAGESCOPE, POINT_CSV, read, VERTEX_CSV } from './samples.js';

const options = { keepUnit: true };
const utf16 = (text) => Buffer.from(text, 'utf16le');
const semicolons = (text) => text.replaceAll(',', ';');
const decimalCommas = (text) => semicolons(text).replaceAll('.', ',');
const eachLine = (text, change) => text.trim().split('\n').map(change).join('\n');
const header = (text, change) => text.replace(/.*/, change);

const ANY_TEXT = {
  'byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16': (text) => utf16(`\ufeff${text}`),
  'big-endian UTF-16': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16 without a mark': utf16,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'mixed line ends': (text) => text.replace('\n', '\r\n'),
  'blank lines': (text) => `\n \n${text.replace('\n', '\n  \n')}\n\n`,
  'no final line end': (text) => text.trim(),
  gzip: (text) => gzipSync(text),
  'gzip in members': (text) => concat(gzipSync(text.slice(0, 9)), gzipSync(text.slice(9)), gzipSync('')),
  'gzipped UTF-16': (text) => gzipSync(utf16(`\ufeff${text}`)),
};

const TABLES = {
  semicolons,
  'decimal commas': decimalCommas,
  'points between thousands': (text) => decimalCommas(text).replace(/\b1(\d{3})/g, '1.$1'),
  'spaces between thousands': (text) => decimalCommas(text).replace(/\b1(\d{3})/g, '1\u00a0$1'),
  'commas between thousands': (text) => text.replace(/\b1(\d{3}[.\d]*)/g, '"1,$1"'),
  tabs: (text) => text.replaceAll(',', '\t'),
  'quotes after spaces': (text) => eachLine(text, (line) => `"${line.replaceAll(',', '", "')}"`),
  'capitals and spaces in the header': (text) =>
    header(text, (line) => line.toUpperCase().replaceAll('_', ' ').replaceAll(',', ' ,')),
  'title rows': (text) => `[Run 1] "cells, x\nExported;today\n\n${text}`,
  'a separator line': (text) => `sep=;\n${semicolons(text)}`,
  'empty cells and rows': (text) => `${eachLine(text, (line) => `${line},`)}\n,,,,\n`,
  'reversed columns': (text) => eachLine(text, (line) => line.split(',').reverse().join()),
  'separate accents': (text) => text.normalize('NFD'),
};

describe.each(Object.entries({ GEOJSON, VERTEX_CSV, POINT_CSV, ASAP, IMAGESCOPE }))('%s', (name, text) => {
  test.each(Object.entries(name.endsWith('CSV') ? { ...ANY_TEXT, ...TABLES } : ANY_TEXT))(
    'reads the same with %s',
    async (_, save) => {
      const clean = await read(text, options);
      expect(clean.census.classes['Tumör']).toBe(1);
      expect(await read(save(text), options)).toEqual(clean);
    },
  );

  test('asks for the code page of text that is not UTF-8', async () => {
    const saved = Buffer.from(text, 'latin1');
    await expectRefusal(read(saved, options), 'ambiguous-file', /line \d+.*Tum.*encoding/);
    expect(await read(saved, { ...options, encoding: 'windows-1252' })).toEqual(await read(text, options));
  });

  test('refuses gzip that is cut short or altered', async () => {
    const saved = gzipSync(text, { level: 0 });
    for (const end of [2, 9, 12, saved.length >> 1, -8, -1])
      await expectRefusal(read(saved.subarray(0, end), options), 'corrupt-file', /gzip/);
    saved[saved.lastIndexOf('2', -9)]++;
    await expectRefusal(read(saved, options), 'corrupt-file', /checksum/);
  });
});

test('XML is read in the encoding that it declares, unless that cannot be true', async () => {
  const declaring = (encoding) => ASAP.replace('?>', ` encoding="${encoding}"?>`);
  expect(await read(Buffer.from(declaring('ISO-8859-1'), 'latin1'))).toEqual(await read(ASAP));
  expect(await read(declaring('utf-16'))).toEqual(await read(ASAP));
});

test('a row of totals is not a point', async () => {
  const file = await read(`${POINT_CSV}Total,1310.625,1014.25,\n`);
  expect(file).toMatchObject({ points: { count: 3 }, skipped: [{ reason: 'row of totals', count: 1 }] });
});

test.each([
  [' \n', 'corrupt-file', /empty/],
  ['```json\n[]\n```', 'unsupported-format', /code fence/],
  ['II*\0\x08\0\0\0', 'unsupported-format', /not a file of objects/],
  [Uint8Array.of(255, 254, 0, 0, 91, 0, 0, 0), 'unsupported-format', /UTF-32/],
])('names what is wrong with %j', (content, code, message) => expectRefusal(read(content), code, message));

test.each([
  { pixelSize: 0 },
  { pixelSize: { x: 1 } },
  { unit: 'mm' },
  { rows: 'cells' },
  { encoding: 'nope' },
  { columns: { x: 1 } },
])('refuses the option %j', (bad) => expectRefusal(read(POINT_CSV, bad), 'invalid-argument', Object.keys(bad)[0]));
