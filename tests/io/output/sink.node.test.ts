import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { open, readFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { MemorySink, writeAtomically } from '../../../src/io/output/sink.js';

let folder, path;
beforeEach(() => {
  folder = fs.mkdtempSync(join(tmpdir(), 'cytotile-sink-'));
  path = join(folder, 'out.bin');
});
afterEach(() => {
  vi.restoreAllMocks();
  fs.rmSync(folder, { recursive: true });
});

const writeText = (destination, text) => writeAtomically(destination, (sink) => sink.write(Buffer.from(text)));
const contents = () =>
  Object.fromEntries(fs.readdirSync(folder).map((f) => [f, fs.readFileSync(join(folder, f), 'utf8')]));
const failure = (text) => ({ code: 'write-failed', message: expect.stringContaining(text) });
const systemError = (code) => Object.assign(new Error(code), { code });

/** Stands between the sink and the system. */
async function spyOnFiles(method) {
  const file = await open(import.meta.filename);
  await file.close();
  const prototype = Object.getPrototypeOf(file);
  return { original: prototype[method], spy: vi.spyOn(prototype, method) };
}

test('files and memory hold any sequence of writes and patches, from an array that is reused', async () => {
  const length = fc.oneof(fc.nat(100), fc.nat(1_500_000), fc.constantFrom(2 ** 16, 2 ** 20));
  const steps = fc.array(fc.record({ length, patchAt: fc.option(fc.nat(2 ** 20), { freq: 2 }) }));
  const reused = new Uint8Array(1_500_001).subarray(1);
  async function play(sink, list) {
    let expected = Buffer.alloc(0);
    for (const [i, { length, patchAt }] of list.entries()) {
      const bytes = reused.subarray(0, length).fill(i + 1);
      bytes[0] = 255;
      if (patchAt === null || patchAt + length > expected.length) {
        await sink.write(bytes);
        expected = Buffer.concat([expected, bytes]);
      } else {
        await sink.writeAt(patchAt, bytes);
        expected.set(bytes, patchAt);
      }
      expect(sink.position).toBe(expected.length);
    }
    return expected;
  }
  const property = fc.asyncProperty(steps, async (list) => {
    const memory = new MemorySink();
    await writeAtomically(memory, (sink) => play(sink, list));
    const expected = await writeAtomically(path, (sink) => play(sink, list));
    return expected.equals(fs.readFileSync(path)) && expected.equals(Buffer.from(await memory.blob().arrayBuffer()));
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

test('a patch past the end and a write after the commit are refused', async () => {
  for (const destination of [path, new MemorySink()]) {
    const patching = writeAtomically(destination, (sink) => sink.writeAt(0, new Uint8Array(1)));
    await expect(patching).rejects.toThrow(/only 0 have been written/);
  }
  const finished = await writeAtomically(path, async (sink) => sink);
  await expect(finished.write(new Uint8Array(1))).rejects.toMatchObject(failure('closed'));
});

test.each([undefined, '', 3, {}])('%j is no destination', async (destination) => {
  await expect(writeText(destination, 'x')).rejects.toMatchObject({ code: 'invalid-argument' });
});

describe('a path', () => {
  test('is replaced only at the end, and keeps its permissions', async () => {
    fs.writeFileSync(path, 'old and long');
    fs.chmodSync(path, 0o660);
    await writeAtomically(path, async (sink) => {
      await sink.write(Buffer.from('new'));
      await sink.flush();
      expect(fs.readFileSync(path, 'utf8')).toBe('old and long');
    });
    expect(contents()).toEqual({ 'out.bin': 'new' });
    expect(fs.statSync(path).mode & 0o777).toBe(0o660);
  });

  test('stays as it was after a failure', async () => {
    fs.writeFileSync(path, 'old');
    const error = new Error('stop');
    for (const destination of [path, join(folder, 'fresh')]) {
      const writing = writeAtomically(destination, async (sink) => {
        await sink.write(new Uint8Array(2 ** 21));
        throw error;
      });
      await expect(writing).rejects.toBe(error);
    }
    expect(contents()).toEqual({ 'out.bin': 'old' });
  });

  test('may have the longest name there is', async () => {
    await writeText(join(folder, 'n'.repeat(255)), 'x');
    expect(contents()).toEqual({ ['n'.repeat(255)]: 'x' });
  });

  test('is written through a symbolic link, also a dangling one', async () => {
    fs.symlinkSync('real', path);
    for (const text of ['first', 'second']) {
      await writeText(path, text);
      expect(contents()).toEqual({ 'out.bin': text, real: text });
      expect(fs.lstatSync(path).isSymbolicLink()).toBe(true);
    }
  });

  test('may be a pipe', async () => {
    execFileSync('mkfifo', [path]);
    const [received] = await Promise.all([readFile(path, 'utf8'), writeText(path, 'piped')]);
    expect(received).toBe('piped');
    expect(fs.statSync(path).isFIFO()).toBe(true);
  });

  test('may be an open descriptor, whose file is appended to', async () => {
    fs.writeFileSync(path, 'old ');
    const descriptor = fs.openSync(path, 'a');
    await writeText(`/dev/fd/${descriptor}`, 'new');
    fs.closeSync(descriptor);
    expect(contents()).toEqual({ 'out.bin': 'old new' });
  });

  test('gets small writes gathered, and writes that were not awaited in order', async () => {
    const { spy } = await spyOnFiles('write');
    const parts = Array.from({ length: 3000 }, (_, i) => new Uint8Array(i % 1000 === 5 ? 2 ** 20 : 10).fill(i));
    await writeAtomically(path, (sink) => Promise.all(parts.map((part) => sink.write(part))));
    expect(spy.mock.calls.length).toBeLessThan(10);
    expect(fs.readFileSync(path).equals(Buffer.concat(parts))).toBe(true);
  });

  test('is complete when the system takes a few bytes at a time', async () => {
    const { original, spy } = await spyOnFiles('write');
    spy.mockImplementation(function (bytes, offset, length, position) {
      return original.call(this, bytes, offset, Math.min(length, 3), position);
    });
    await writeAtomically(path, async (sink) => {
      await sink.write(Buffer.from('0123456789'));
      await sink.writeAt(2, Buffer.from('abcde'));
    });
    expect(contents()).toEqual({ 'out.bin': '01abcde789' });
  });

  test.each([
    ['write', 'ENOSPC', 'the disk is full'],
    ['datasync', 'ENOSPC', 'the disk is full'],
    ['write', 'EDQUOT', 'the disk quota is used up'],
    ['write', 'EACCES', 'permission is denied'],
  ])('is named when %s fails with %s, even if the writer ignores it', async (method, code, reason) => {
    fs.writeFileSync(path, 'old');
    (await spyOnFiles(method)).spy.mockRejectedValueOnce(systemError(code));
    const writing = writeAtomically(path, (sink) => sink.write(new Uint8Array(2 ** 21)).catch(() => {}));
    await expect(writing).rejects.toMatchObject(failure(`"${path}": ${reason}`));
    expect(contents()).toEqual({ 'out.bin': 'old' });
  });

  test('is refused before any work if it is a folder or has none', async () => {
    const write = vi.fn();
    for (const [destination, reason] of [
      [folder, 'it is a folder'],
      [`${path}/`, 'it is a folder'],
      [join(folder, 'missing', 'out.bin'), 'its folder does not exist'],
    ]) {
      await expect(writeAtomically(destination, write)).rejects.toMatchObject(failure(`"${destination}": ${reason}`));
    }
    expect(write).not.toHaveBeenCalled();
    expect(contents()).toEqual({});
  });
});

describe('a plain stream', () => {
  test('gets chunks that it may keep, and is closed', async () => {
    const chunks = [];
    const close = vi.fn();
    await writeAtomically(new WritableStream({ write: (chunk) => void chunks.push(chunk), close }), async (sink) => {
      for (const text of ['one', 'two']) await sink.write(Buffer.from(text)).then(() => sink.flush());
    });
    expect(Buffer.concat(chunks).toString()).toBe('onetwo');
    expect(close).toHaveBeenCalledOnce();
  });

  test('cannot be patched, and is aborted after a failure', async () => {
    const [abort, close] = [vi.fn(), vi.fn()];
    const writing = writeAtomically(new WritableStream({ abort, close }), async (sink) => {
      await sink.write(new Uint8Array(4));
      await sink.writeAt(0, new Uint8Array(1));
    });
    await expect(writing).rejects.toMatchObject(failure('only in order'));
    expect([abort.mock.calls.length, close.mock.calls.length]).toEqual([1, 0]);
  });

  test('has its own failure reported', async () => {
    const stream = new WritableStream({ write: () => Promise.reject(new Error('The upload broke.')) });
    await expect(writeText(stream, 'x')).rejects.toMatchObject(failure('the stream: The upload broke.'));
  });
});
