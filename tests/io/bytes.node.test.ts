import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { openBytes, streamBytes } from '../../src/io/bytes/byte-source.js';
import { sendRange, serve } from './bytes-server.js';

const bytes = Buffer.from(new Uint8Array(1_200_000).map((_, i) => Math.imul(i, i) >> 7));
const folder = mkdtempSync(join(tmpdir(), 'cytotile-'));
afterAll(() => rmSync(folder, { recursive: true }));

const failure = (code, pattern) => ({ code, message: expect.stringMatching(pattern) });

function save(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

async function expectContent(input) {
  const source = await openBytes(input);
  expect(source.size).toBe(bytes.length);
  expect(bytes.subarray(900_000, 900_100).equals(await source.read(900_000, 100))).toBe(true);
  const pieces = [];
  for await (const piece of streamBytes(source)) pieces.push(piece);
  expect(Buffer.concat(pieces).equals(bytes)).toBe(true);
  await expect(source.read(bytes.length - 1, 2)).rejects.toMatchObject(failure('corrupt-file', /is truncated/));
  await source.close();
  await expect(source.read(0, 1)).rejects.toMatchObject(failure('disposed', /closed/));
}

async function served(handle) {
  const server = await serve(handle);
  onTestFinished(server.close);
  return { ...server, url: `${server.url}/a%20b.tif?token=secret` };
}

describe('local input', () => {
  it('reads a path, a file URL, a Blob and buffers', async () => {
    const path = save('a #1.bin', bytes);
    for (const input of [path, pathToFileURL(path), new Blob([bytes]), bytes, new Uint8Array(bytes).buffer])
      await expectContent(input);
  });

  it('names what is not a readable file', async () => {
    await expect(openBytes(join(folder, 'no.tif'))).rejects.toMatchObject(
      failure('read-failed', /no.tif: there is no such file/),
    );
    await expect(openBytes(folder)).rejects.toMatchObject(failure('read-failed', /is a folder/));
    await expect(openBytes(save('empty.tif', ''))).rejects.toMatchObject(failure('corrupt-file', /empty.tif is empty/));
    await expect(openBytes(7)).rejects.toMatchObject(failure('invalid-argument', /must be a path/));
  });

  it('notices a file that shrinks while it is open', async () => {
    const source = await openBytes(save('shrinks.bin', bytes));
    truncateSync(join(folder, 'shrinks.bin'), 10);
    await expect(source.read(0, 20)).rejects.toMatchObject(failure('corrupt-file', /ends at byte 10/));
    await source.close();
  });
});

describe('servers', () => {
  it('are asked only for the bytes wanted', async () => {
    const { url, requests } = await served((request, response) => sendRange(request, response, bytes));
    const source = await openBytes(url);
    await source.read(100, 10);
    await source.read(500_000, 10);
    expect([source.name, ...requests]).toEqual(['a b.tif', 'bytes=0-65535', 'bytes=500000-500009']);
  });

  const zipped = gzipSync(bytes);
  it.each(
    Object.entries({
      'ignores ranges': (_, response) => response.end(bytes),
      'stops honouring ranges': (request, response, n) =>
        n > 1 ? response.end(bytes) : sendRange(request, response, bytes),
      'refuses ranges': (request, response) =>
        request.headers.range ? response.writeHead(416).end() : response.end(bytes),
      'hides Content-Range': (request, response) => sendRange(request, response, bytes, { hide: true }),
      'caps ranges': (request, response) => sendRange(request, response, bytes, { cap: 50_000 }),
      'gzips the whole': (_, response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end(zipped),
      'gives ranges of the gzipped file': (request, response) =>
        sendRange(request, response, zipped, { headers: { 'content-encoding': 'gzip' } }),
      'fails every other time': (request, response, n) =>
        n % 2 ? response.writeHead(503).end() : sendRange(request, response, bytes),
      'drops connections': (request, response, n) =>
        n % 2
          ? response.writeHead(206, { 'content-length': 99 }).write('x', () => response.destroy())
          : sendRange(request, response, bytes),
    }),
  )('reads from one that %s', async (_, handle) => expectContent((await served(handle)).url));

  it.each([
    [404, /404 \(no such file\)/],
    [500, /in 4 tries: the server answered 500/],
  ])('names the status %i, and keeps the query out of the message', async (status, pattern) => {
    const error = await openBytes((await served((_, response) => response.writeHead(status).end())).url).catch(
      (e) => e,
    );
    expect(error).toMatchObject(failure('read-failed', pattern));
    expect(error.message).not.toContain('secret');
  });

  it('refuses a huge file that comes only whole', async () => {
    const { url } = await served((_, response) => response.writeHead(200, { 'content-length': 2 ** 32 }).write('x'));
    await expect(openBytes(url)).rejects.toMatchObject(failure('limit-exceeded', /range requests/));
  });

  it('notices a file that is replaced', async () => {
    const { url } = await served((request, response, n) => sendRange(request, response, bytes.subarray(n)));
    await expect((await openBytes(url)).read(100_000, 9)).rejects.toMatchObject(failure('read-failed', /changed/));
  });

  it('can be cancelled while one is silent', async () => {
    const controller = new AbortController();
    const { url } = await served(() => controller.abort());
    await expect(openBytes(url, controller)).rejects.toMatchObject(failure('aborted', /cancelled/));
  });
});
