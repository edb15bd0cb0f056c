import fc from 'fast-check';
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { describe, expect, test } from 'vitest';
import { MemorySink } from '../../../src/io/output/sink.js';
import { writeCsv, writeParquet } from '../../../src/io/tables/index.js';
import { expectRefusal, read } from '../objects/samples.js';

const tableOf = (columns) => ({
  rowCount: Object.values(columns)[0].length,
  columns: Object.entries(columns).map(([name, values]) => ({ name, values })),
});

async function written(write, table, options?) {
  const sink = new MemorySink();
  await write(sink, table, options);
  return sink.blob().arrayBuffer();
}
const csv = async (columns, options?) => Buffer.from(await written(writeCsv, tableOf(columns), options)).toString();

describe('writeCsv', () => {
  test('leaves missing values empty and quotes what needs it', async () => {
    const text = await csv({
      id: [1, 'a,"b"', null],
      area: Float64Array.of(-0.5, NaN, 1e21),
      label: Uint32Array.of(0, 1, 2 ** 32 - 1),
    });
    expect(text).toBe('id,area,label\n1,-0.5,0\n"a,""b""",,1\n,1e+21,4294967295\n');
    expect(await csv({ a: [null] }, { byteOrderMark: true })).toBe('\ufeffa\n""\n');
    expect(await csv({ a: [], b: [] })).toBe('a,b\n');
  });

  test('keeps text from becoming a formula, and negative numbers as numbers', async () => {
    const text = await csv({ '=name': ['+1', '-CD3', '@a', '\tb', '\rc', ' =d', 'e;=f', 'CD3-', -4] });
    expect(text.split('\n')).toEqual([
      "'=name",
      "'+1",
      "'-CD3",
      "'@a",
      `"'\tb"`,
      `"'\rc"`,
      "' =d",
      '"e;=f"',
      'CD3-',
      '-4',
      '',
    ]);
  });
});

describe('writeParquet', () => {
  test('stores each column in its type, in row groups', async () => {
    const columns = {
      id: [1, 'a', null],
      label: Uint32Array.of(0, 1, 2 ** 32 - 1),
      'mean.µ': Float64Array.of(0.1, NaN, -Infinity),
      n: [2 ** 40, null, -1],
      f: [0.5, NaN, 1],
      class: [null, null, null],
    };
    const file = await written(writeParquet, tableOf(columns), { rowGroupSize: 2 });
    expect(parquetMetadata(file).row_groups).toHaveLength(2);
    expect(await parquetReadObjects({ file })).toEqual([
      { id: '1', label: 0, 'mean.µ': 0.1, n: 2n ** 40n, f: 0.5, class: null },
      { id: 'a', label: 1, 'mean.µ': null, n: null, f: null, class: null },
      { id: null, label: 2 ** 32 - 1, 'mean.µ': -Infinity, n: -1n, f: 1, class: null },
    ]);
  });
});

describe.each([writeCsv, writeParquet].map((write) => [write.name, write]))('%s', (_, write) => {
  test('any numbers read back the same', async () => {
    const numbers = fc.array(fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0));
    await fc.assert(
      fc.asyncProperty(numbers, async (x) => {
        const table = tableOf({ x: Float64Array.from(x), y: x, class: x.map(() => '-CD3, "dim"') });
        const { points } = await read(await written(write, table));
        expect([...points.coordinates]).toEqual(x.flatMap((value) => [value, value]));
        expect(points.classes).toEqual(table.columns[2].values);
      }),
      { seed: 4 },
    );
  });

  test('writes a large table in steps, and can be cancelled between them', async () => {
    const x = Float64Array.from({ length: 100_000 }, (_, i) => i / 7);
    const [table, sink, sizes] = [tableOf({ x, y: x }), new MemorySink(), []];
    await write(sink, table, { rowGroupSize: 20_000, onProgress: () => sizes.push(sink.position) });
    expect(new Set(sizes).size).toBeGreaterThan(4);
    expect((await read(sink.blob())).points.coordinates.every((value, i) => value === x[i >> 1])).toBe(true);
    const controller = new AbortController();
    await expectRefusal(
      written(write, table, { signal: controller.signal, onProgress: () => controller.abort() }),
      'aborted',
      /cancelled/,
    );
  });

  test('names what is wrong with a table', async () => {
    const column = { name: 'a', values: [1] };
    await expectRefusal(written(write, [{ a: 1 }]), 'invalid-argument', /table/);
    await expectRefusal(written(write, tableOf({ a: [1], b: [] })), 'size-mismatch', /"b" has 0 values/);
    await expectRefusal(written(write, tableOf({ a: [1, {}] })), 'invalid-argument', /Row 1 of the column "a"/);
    await expectRefusal(
      written(write, { rowCount: 1, columns: [column, column] }),
      'invalid-argument',
      /no other column/,
    );
  });
});
