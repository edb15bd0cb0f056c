import { analyzeRegions, createContext, offsetIntensities, rasterize, scope } from 'cytotile';
import { MemorySink, openImage, writeH5sc, writeOmeTiff } from 'cytotile/io';
import * as slide from 'cytotile/slide';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { recipeOf, withRecipe } from '../../src/core/recipes.js';
import { collect, expectNoLeak, openContexts, readAll, readTiled } from './scenes.js';

const contexts = await openContexts();
const { cpu } = contexts;
const image = slide.syntheticSlide({ width: 640, height: 512, modality: 'fluorescence', filled: true });
const polygons = await image.polygons();
const expected = await slide.measureSlide(cpu, polygons, image);
const tiled = { tileSize: 128, workers: 0 };
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** The image as a viewer's own loader would give it, with `before` called ahead of each read. */
function watched(before = () => {}) {
  const requests = [];
  const read = async (request) => {
    await before(request, requests.push(request));
    return image.read(request);
  };
  return { ...image, read, requests };
}

function trackWorkers() {
  const workers = [];
  vi.stubGlobal(
    'Worker',
    class extends Worker {
      ended = false;
      constructor(...args) {
        super(...args);
        workers.push(this);
      }
      terminate() {
        this.ended = true;
        super.terminate();
      }
    },
  );
  return workers;
}

afterEach(() => vi.unstubAllGlobals());

describe('workers', () => {
  test.each(['cpu', 'gpu'])('decode a file for the %s and change no result', async (backend) => {
    const sink = new MemorySink();
    await writeOmeTiff(sink, image, { tileSize: 64 });
    const file = await openImage(sink.blob());
    const read = vi.fn();
    const source = withRecipe({ ...file, read }, () => recipeOf(file));
    expect(await slide.measureSlide(contexts[backend], polygons, source, { tileSize: 200, workers: 2 })).toEqual(
      expected,
    );
    expect(read).not.toHaveBeenCalled();
  });

  test('segment, trace and extract as the calling thread does', async () => {
    const run = async (workers) => {
      const options = { tileSize: 200, workers };
      const labels = await slide.segmentSlide(cpu, slide.channelSource(cpu, image, [0]), options);
      const sink = new MemorySink();
      await writeH5sc(sink, await slide.extractSlideCells(cpu, image, labels, { ...options, size: 32 }));
      return [
        await collect(slide.vectorizeSlide(cpu, labels, options)),
        new Uint8Array(await sink.blob().arrayBuffer()).join(),
      ];
    };
    const alone = await run(0);
    expect(alone[0].flat().length).toBeGreaterThan(150);
    expect(await run(2)).toEqual(alone);
  });

  test('split clusters as the calling thread does', async () => {
    const workers = slide.createWorkerPool(2);
    const run = vi.spyOn(workers, 'run');
    const nuclei = await slide.readWindow(
      cpu,
      image,
      { level: 0, x: 0, y: 0, width: 300, height: 300, channels: [0] },
      tiled,
    );
    const atoms = (options) =>
      scope(cpu, async (ctx) =>
        (
          await analyzeRegions(ctx, await offsetIntensities(ctx, nuclei, { scale: 12 }), { scale: 12, ...options })
        ).atoms.read(),
      );
    expect(await atoms({ workers })).toEqual(await atoms({}));
    expect(run.mock.calls.length).toBeGreaterThan(1);
    workers.dispose();
  });

  test('a killed one is replaced, nothing is lost, and all end with the context', async () => {
    const workers = trackWorkers();
    const ctx = await createContext({ backend: 'cpu' });
    const onProgress = ({ done }) => done === 3 && workers.slice(0, 2).forEach((worker) => worker.terminate());
    expect(await slide.measureSlide(ctx, polygons, image, { tileSize: 64, workers: 2, onProgress })).toEqual(expected);
    expect(workers.length).toBeGreaterThan(2);
    ctx.dispose();
    await vi.waitFor(() => expect(workers.every(({ ended }) => ended)).toBe(true), { timeout: 60_000 });
  });

  test.each(['pickSeeds', 'measureTile', 'outlineTile'])(
    'one that is killed with the only copy of the data for %s is given it again',
    async (task) => {
      const run = async (workers) => {
        const options = { tileSize: 256, workers };
        const labels = await slide.segmentSlide(cpu, slide.channelSource(cpu, image, [0]), options);
        const outlines = await collect(slide.vectorizeSlide(cpu, labels, options));
        return [await slide.measureSlide(cpu, labels, image, options), outlines.flat()];
      };
      const { postMessage } = Worker.prototype;
      let moved;
      const spy = vi.spyOn(Worker.prototype, 'postMessage').mockImplementation(function (message, options) {
        if (message.task !== task || moved) return postMessage.call(this, message, options);
        moved = structuredClone(options.transfer, options);
        this.terminate();
      });
      onTestFinished(() => spy.mockRestore());
      expect(await run(2)).toEqual(await run(0));
      expect(moved).toHaveLength(1);
    },
  );

  test('leave a loader the tiles that it keeps', async () => {
    const labels = slide.polygonSource(cpu, polygons, image);
    const kept = [];
    const read = async (request) => kept[kept.push(await labels.read(request)) - 1];
    const { area } = await slide.measureSlide(cpu, { ...labels, read }, image, { tileSize: 256, workers: 2 });
    expect(area).toEqual(expected.area);
    expect(kept.map(({ data }) => data.length)).toEqual(kept.map(({ width, height }) => width * height));
  });

  test('where none starts, asking for them is an error and the default does without', async () => {
    vi.stubGlobal('Worker', function () {
      throw new Error('blocked by policy');
    });
    using ctx = await createContext({ backend: 'cpu' });
    await expect(slide.slideMoments(ctx, image, { workers: 2 })).rejects.toMatchObject({
      code: 'worker-failed',
      message: expect.stringMatching(/blocked by policy/),
    });
    const request = { level: 0, x: 5, y: 5, width: 50, height: 50 };
    expect(await slide.readWindow(ctx, image, request)).toEqual(await image.read(request));
  });
});

describe('a lost device', () => {
  const loseAt = async (backend, tile) => {
    const device = await (await navigator.gpu.requestAdapter()).requestDevice();
    const ctx = await createContext({ backend, device });
    const run = slide.measureSlide(
      ctx,
      polygons,
      watched((_, count) => count === tile && device.destroy()),
      tiled,
    );
    return { ctx, run };
  };

  test.each([1, 7, 20])('at tile %i is made up for under auto', async (tile) => {
    const { ctx, run } = await loseAt('auto', tile);
    expect(await run).toEqual(expected);
    expect(ctx.backend).toBe('gpu');
    expectNoLeak(ctx);
    ctx.dispose();
  });

  test('is an error where the GPU was asked for', async () => {
    const { ctx, run } = await loseAt('gpu', 7);
    await expect(run).rejects.toMatchObject({ code: 'device-lost' });
    expectNoLeak(ctx);
  });
});

describe.each(['cpu', 'gpu'])('on the %s', (backend) => {
  const ctx = contexts[backend];

  test('a read that fails now and then is tried again', async () => {
    const source = watched((_, count) => count % 7 === 0 && Promise.reject(new Error('busy')));
    expect(await slide.measureSlide(ctx, polygons, source, tiled)).toEqual(expected);
    expect(source.requests.length).toBeGreaterThan(20);
  });

  test('a read that keeps failing ends the run and names the tile', async () => {
    const isBad = ({ x, y }) => x === 256 && y === 128;
    const source = watched((request) => isBad(request) && Promise.reject(new Error('HTTP 503')));
    const error = await slide.measureSlide(ctx, polygons, source, tiled).catch((thrown) => thrown);
    expect(error.code).toBe('read-failed');
    expect(error.message).toMatch(/x 256, y 128.*3 tries: HTTP 503/);
    expect(source.requests.filter(isBad).length).toBe(3);
  });

  test.each([0, 2])('cancelling with %i workers stops the reads, also one that hangs', async (workers) => {
    const controller = new AbortController();
    const source = watched((_, count) => count === 6 && (controller.abort(), new Promise(() => {})));
    const run = slide.measureSlide(ctx, polygons, source, { ...tiled, workers, signal: controller.signal });
    await expect(run).rejects.toMatchObject({ code: 'aborted' });
    const reads = source.requests.length;
    await pause(50);
    expect(source.requests.length).toBe(reads);
    expect(reads).toBeLessThan(12);
    expect(source.requests[5].signal.aborted).toBe(true);
  });
});

test('tiles without objects are not read', async () => {
  const source = watched();
  const few = await image.polygons({ region: { x: 300, y: 300, width: 1, height: 1 } });
  const stored = slide.imageSource({
    data: await readAll(slide.polygonSource(cpu, few, image, tiled)),
    ...image.levels[0],
  });
  for (const labels of [few, stored]) expect((await slide.measureSlide(cpu, labels, source, tiled)).count).toBe(1);
  expect(source.requests.map(({ x, y }) => [x, y])).toEqual([
    [256, 256],
    [256, 256],
  ]);
});

test('a slow consumer slows the reads, and leaving early ends them', async () => {
  const source = watched();
  for await (const first of slide.streamMeasurements(cpu, polygons, source, tiled)) {
    await pause(100);
    expect(first.count).toBeGreaterThan(0);
    break;
  }
  expect(source.requests.length).toBeLessThanOrEqual(5 + 3);
});

test('the memory budget bounds the tiles in flight, and one that is too small is refused', async () => {
  const mostAtOnce = async (memory) => {
    let [running, most] = [0, 0];
    const source = watched(async () => {
      most = Math.max(most, ++running);
      await pause(5);
      running--;
    });
    await slide.measureSlide(cpu, polygons, source, { ...tiled, memory });
    return most;
  };
  expect(await mostAtOnce(500_000)).toBe(1);
  expect(await mostAtOnce(2 ** 30)).toBe(3);
  await expect(mostAtOnce(1000)).rejects.toMatchObject({
    code: 'limit-exceeded',
    message: expect.stringMatching(/memory is 1000/),
  });
});

test('extraction holds no more batches than it may', async () => {
  const source = watched();
  const cells = await slide.extractSlideCells(cpu, source, polygons, {
    ...tiled,
    size: 32,
    maxBatchSize: 4,
    batchesInFlight: 2,
  });
  let taken = 0;
  for await (const batch of cells) {
    await pause(1);
    expect(source.requests.length).toBeLessThanOrEqual(++taken + 1);
    expect(batch.data.length).toBe(batch.label.length * 4 * 32 * 32);
  }
  expect(cells.layout.label.length + cells.layout.skipped.length).toBe(polygons.count);
});

test('a sample of cells depends on its seed alone', async () => {
  const ids = async (options) =>
    (await slide.extractSlideCells(cpu, image, polygons, { size: 32, sample: 20, ...options })).layout.label;
  expect((await ids({})).length).toBe(20);
  expect(await ids({ seed: 42, tileSize: 100 })).toEqual(await ids({}));
  expect(await ids({ seed: 1 })).not.toEqual(await ids({}));
});

test('the budget counts what a derived source reads', async () => {
  const large = slide.syntheticSlide({ width: 2048, height: 2048, modality: 'fluorescence' });
  let largest = 0;
  const read = (request) => ((largest = Math.max(largest, request.width * request.height)), large.read(request));
  const mask = slide.channelSource(cpu, { ...large, read }, [0]);
  const [memory, region] = [2 ** 23, { x: 0, y: 0, width: 1024, height: 1024 }];
  await slide.slideMoments(cpu, slide.distanceSource(cpu, mask, { max: 100 }), { memory, region, workers: 0 });
  expect(largest * 3 * 2).toBeLessThan(memory / 4);
  await expect(
    slide.slideMoments(cpu, slide.distanceSource(cpu, mask, { max: 1000 }), { memory }),
  ).rejects.toMatchObject({ code: 'limit-exceeded' });
});

test('progress counts every tile', async () => {
  const seen = [];
  await slide.slideMoments(cpu, image, { ...tiled, onProgress: ({ done, total }) => seen.push(`${done}/${total}`) });
  expect(seen).toEqual(Array.from({ length: 21 }, (_, done) => `${done}/20`));
});

test('an estimate comes from a coarse level and says so', async () => {
  const huge = slide.syntheticSlide({ width: 200_000, height: 200_000 });
  expect(await slide.slideQuantiles(cpu, huge, [0.5], { estimate: true, workers: 0 })).toMatchObject({
    exact: false,
    level: 7,
  });
});

test('a solid region past the limit is reported with its place', async () => {
  const inSquare = (i) => [i % 400, Math.floor(i / 400)].every((at) => at >= 100 && at < 300);
  const source = slide.imageSource({
    data: new Uint8Array(400 * 400).map((_, i) => Number(inSquare(i))),
    width: 400,
    height: 400,
  });
  const segment = (maxRegionSize) => slide.segmentSlide(cpu, source, { tileSize: 64, maxRegionSize });
  await expect(segment(100)).rejects.toMatchObject({
    code: 'region-too-large',
    message: expect.stringMatching(/x 128, y 128.*100 pixels/),
  });
  expect(new Set(await readTiled(await segment(400), 64))).toEqual(new Set([0, 1]));
});

test('the synthetic slide is the same in any window, and its polygons lie on its nuclei', async () => {
  for (const level of [0, 1])
    expect((await readTiled(image, 77, level)).join()).toBe((await readAll(image, level)).join());
  expect(polygons.count).toBe(17 * 14);
  expect(Math.min(...expected.channels[0].min)).toBeGreaterThan(4000);
});

test.each([
  [
    'a source of the wrong kind',
    () => slide.slideMoments(cpu, { data: new Uint8Array(1), width: 1, height: 1 }),
    'invalid-argument',
  ],
  [
    'a tile of the wrong length',
    () => slide.slideMoments(cpu, { ...watched(), read: async () => ({ data: new Uint16Array(3) }) }),
    'invalid-image',
  ],
  [
    'a region outside',
    () => slide.slideMoments(cpu, image, { region: { x: 900, y: 0, width: 5, height: 5 } }),
    'invalid-argument',
  ],
  ['a bare value for options', () => slide.measureSlide(cpu, polygons, image, 256), 'invalid-argument'],
  [
    'a controller for a signal',
    () => slide.slideMoments(cpu, image, { signal: new AbortController() }),
    'invalid-argument',
  ],
  ["a number for a source's tile size", () => slide.slideMoments(cpu, { ...image, tileSize: 256 }), 'invalid-argument'],
  [
    'a result for a source',
    () => scope(cpu, async (ctx) => slide.imageSource(await rasterize(ctx, polygons))),
    'invalid-image',
  ],
  ['a tile size of 0', () => slide.slideMoments(cpu, image, { tileSize: 0 }), 'invalid-argument'],
  ['several channels to segment', () => slide.segmentSlide(cpu, image), 'invalid-image'],
  [
    'labels of another size',
    () => slide.measureSlide(cpu, slide.imageSource({ data: new Uint8Array(1), width: 1, height: 1 }), image),
    'size-mismatch',
  ],
  ['an id that is not there', () => slide.extractSlideCells(cpu, image, polygons, { ids: [9999] }), 'invalid-argument'],
])('%s is refused', (_, call, code) => expect(call()).rejects.toMatchObject({ code }));
