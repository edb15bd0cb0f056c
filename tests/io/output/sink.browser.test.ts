import { afterEach, beforeEach, expect, test } from 'vitest';
import { cdp } from 'vitest/browser';
import { MemorySink, writeAtomically } from '../../../src/io/output/sink.js';

let root, folder, handle;
beforeEach(async () => {
  root = await navigator.storage.getDirectory();
  folder = await root.getDirectoryHandle(crypto.randomUUID(), { create: true });
  handle = await folder.getFileHandle('out.bin', { create: true });
  await writeAtomically(handle, (sink) => sink.write(encode('old and long')));
});
afterEach(() => root.removeEntry(folder.name, { recursive: true }));

const encode = (text) => new TextEncoder().encode(text);

async function contents() {
  const files = {};
  for await (const [name, entry] of folder) files[name] = await (await entry.getFile()).text();
  return files;
}

async function writeAndPatch(sink) {
  await sink.write(encode('0123'));
  await sink.writeAt(1, encode('ab'));
  await sink.write(encode('45'));
}

test('a file is replaced through its handle', async () => {
  await writeAtomically(handle, writeAndPatch);
  expect(await contents()).toEqual({ 'out.bin': '0ab345' });
});

test("a file's own stream can be patched", async () => {
  await writeAtomically(await handle.createWritable(), writeAndPatch);
  expect(await contents()).toEqual({ 'out.bin': '0ab345' });
});

test('a large write arrives whole', async () => {
  const text = 'abcdefg'.repeat(400_000);
  await writeAtomically(handle, (sink) => sink.write(encode(text)));
  expect((await contents())['out.bin'] === text).toBe(true);
});

test('a failure leaves the file as it was, and memory empty', async () => {
  const memory = new MemorySink();
  for (const destination of [handle, memory]) {
    const writing = writeAtomically(destination, async (sink) => {
      await sink.write(new Uint8Array(2 ** 21));
      throw new Error('stop');
    });
    await expect(writing).rejects.toThrow('stop');
  }
  expect(await contents()).toEqual({ 'out.bin': 'old and long' });
  expect(memory.blob('text/csv')).toMatchObject({ size: 0, type: 'text/csv' });
});

test('a full quota is a clear error', async () => {
  const { origin } = location;
  const { usage } = await navigator.storage.estimate();
  await cdp().send('Storage.overrideQuotaForOrigin', { origin, quotaSize: usage + 2 ** 20 });
  try {
    await expect(writeAtomically(handle, (sink) => sink.write(new Uint8Array(2 ** 23)))).rejects.toMatchObject({
      code: 'write-failed',
      message: expect.stringMatching(/"out.bin".*quota is used up/),
    });
  } finally {
    await cdp().send('Storage.overrideQuotaForOrigin', { origin });
  }
  expect((await contents())['out.bin']).toBe('old and long');
});

test('a path and a folder are refused', async () => {
  await expect(writeAtomically('out.bin', writeAndPatch)).rejects.toThrow(/FileSystemFileHandle.*in a browser/);
  await expect(writeAtomically(folder, writeAndPatch)).rejects.toThrow(/FileSystemDirectoryHandle/);
});
