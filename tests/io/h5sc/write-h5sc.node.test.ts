import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { MemorySink } from '../../../src/io/output/sink.js';
import { writeEncodedCells } from '../../../src/io/h5sc/write-encoded-cells.js';
import { makeCells, makeLayout } from './cells.js';

let folder, path;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'cytotile-h5sc-'));
  path = join(folder, 'cells.h5sc');
});
afterEach(() => rmSync(folder, { recursive: true }));

const tenCells = (overrides = {}) => ({ ...makeCells(makeLayout(10), 'lzf', 2), ...overrides });

test('a file and memory get the same bytes, however the cells are batched', async () => {
  const sink = new MemorySink();
  const { bytes } = await writeEncodedCells(sink, makeCells(makeLayout(5000), 'lzf', 5000));
  await writeEncodedCells(path, makeCells(makeLayout(5000), 'lzf', 33));
  expect(readFileSync(path)).toHaveLength(bytes);
  expect(readFileSync(path).equals(Buffer.from(await sink.blob().arrayBuffer()))).toBe(true);
});

test('the signature is written last, after a flush', async () => {
  const steps = [];
  const sink = new MemorySink();
  for (const method of ['write', 'writeAt', 'flush']) {
    sink[method] = async (...args) => {
      await MemorySink.prototype[method].apply(sink, args);
      steps.push((await sink.blob().slice(1, 4).text()) === 'HDF' ? 'signed' : method);
    };
  }
  await writeEncodedCells(sink, tenCells());
  expect(steps.slice(steps.indexOf('signed') - 1)).toEqual(['flush', 'signed']);
});

test('flushEvery counts batches', async () => {
  const sink = new MemorySink();
  const flush = vi.spyOn(sink, 'flush');
  await writeEncodedCells(sink, tenCells(), { flushEvery: 2 });
  expect(flush).toHaveBeenCalledTimes(2 + 1);
  await expect(writeEncodedCells(path, tenCells(), { flushEvery: 0 })).rejects.toThrow(/flushEvery is 0/);
});

test.each([
  [{ layout: makeLayout(11) }, 'size-mismatch', /ended after 10 cells, but the layout has 11/],
  [{ layout: makeLayout(9) }, 'size-mismatch', /brings the cells to 10, but the layout has 9/],
  [{ layout: makeLayout(10, { maskNames: ['a', 'b'] }) }, 'size-mismatch', /6 planes, not whole cells of 4/],
  [{ layout: makeLayout(10, { size: 4 }) }, 'size-mismatch', /a raw plane has 32/],
  [{ layout: makeLayout(10, { centroidY: new Float64Array(3) }) }, 'size-mismatch', /centroidY has 3 values/],
  [{ layout: makeLayout(10, { channelNames: ['a', 'b\0'] }) }, 'invalid-argument', /channelNames\[1\]/],
  [{ layout: makeLayout(10, { channelNames: ['a', 'b'.repeat(30_000)] }) }, 'limit-exceeded', /channel_names/],
  [{ batches: [{ bytes: new Uint8Array(5), lengths: Uint32Array.of(1, 1, 1) }] }, 'size-mismatch', /add up to 3/],
  [{ batches: [new Float32Array(192)] }, 'invalid-argument', /a result of encodePlanes/],
  [{ compression: 'none' }, 'size-mismatch', /this size and compression/],
  [{ compression: 'zip' }, 'invalid-argument', /compression is "zip"/],
])('bad input %# leaves no file', async (overrides, code, message) => {
  const failure = { code, message: expect.stringMatching(message) };
  await expect(writeEncodedCells(path, tenCells(overrides))).rejects.toMatchObject(failure);
  expect(readdirSync(folder)).toEqual([]);
});

test('cancelling stops the batches and leaves no file', async () => {
  const controller = new AbortController();
  let given = 0;
  let closed = false;
  async function* batches() {
    try {
      for await (const batch of tenCells().batches) {
        if (++given === 2) controller.abort();
        yield batch;
      }
    } finally {
      closed = true;
    }
  }
  const writing = writeEncodedCells(path, tenCells({ batches: batches() }), { signal: controller.signal });
  await expect(writing).rejects.toMatchObject({ code: 'aborted' });
  expect({ given, closed, files: readdirSync(folder) }).toEqual({ given: 2, closed: true, files: [] });
});

test('a plain stream is refused before any cell is computed', async () => {
  const cells = tenCells();
  const next = vi.spyOn(cells.batches, 'next');
  await expect(writeEncodedCells(new WritableStream(), cells)).rejects.toMatchObject({ code: 'write-failed' });
  expect(next).not.toHaveBeenCalled();
});
