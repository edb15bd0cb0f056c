import fc from 'fast-check';
import * as one from 'cytotile';
import * as slide from 'cytotile/slide';
import { describe, expect, test } from 'vitest';
import { cropPixels } from '../../src/core/pixels.js';
import { blobs, collect, forScenes, noiseImage, openContexts, readAll, readTiled, scenes, stars } from './scenes.js';

const contexts = await openContexts();
const { imageSource } = slide;
const dtypes = fc.constantFrom('uint8', 'int16', 'uint16', 'int32', 'float32');

/** The untiled answer, always from the CPU. */
const untiled = (compute) =>
  one.scope(contexts.cpu, async (ctx) => {
    const result = await compute(ctx);
    return result.read ? { ...(await result.read()), count: result.count, seeds: result.seeds } : result;
  });
const starLabels = (scene) => untiled((ctx) => one.rasterize(ctx, stars(scene), { ...scene, property: 'big' }));

function expectClose(actual, expected) {
  expect(actual.length).toBe(expected.length);
  const wrong = Array.from(expected).findIndex(
    (value, i) => !Object.is(value, actual[i]) && !(Math.abs(value - actual[i]) <= 1e-6 * (1 + Math.abs(value))),
  );
  expect(wrong, `${actual[wrong]} for ${expected[wrong]}`).toBe(-1);
}

/** Exact, but for sums of floats and the deviations of 32-bit values, which depend on the order of addition. */
function expectSameCells(actual, expected, dtype) {
  const rounded = { float32: ['sum', 'mean', 'std'], int32: ['std'] }[dtype] ?? [];
  expected.channels.forEach((channel, c) =>
    rounded.forEach((name) => {
      expectClose(actual.channels[c][name], channel[name]);
      actual.channels[c][name] = channel[name];
    }),
  );
  expect(actual).toEqual(expected);
}

describe.each(['cpu', 'gpu'])('a slide in tiles on the %s gives what one image gives', (backend) => {
  const ctx = contexts[backend];
  const check = (name, arbitraries, body) => test(name, () => forScenes(backend, arbitraries, body));

  check(
    'quantiles, Otsu and moments, also in a region',
    [scenes(), dtypes, fc.boolean()],
    async (scene, dtype, inRegion) => {
      const image = noiseImage(scene, dtype);
      const region = inRegion ? { x: scene.width >> 2, y: 5, width: (scene.width + 1) >> 1, height: 31 } : undefined;
      const whole = region ? cropPixels(image, region) : image;
      const [source, options, q] = [imageSource(image), { tileSize: scene.tileSize, region }, [0, 0.013, 0.5, 1]];
      expect(await slide.slideQuantiles(ctx, source, q, options)).toEqual({
        values: await one.quantiles(contexts.cpu, whole, q),
        exact: true,
        level: 0,
      });
      expect((await slide.slideOtsu(ctx, source, options)).values).toEqual(await one.otsu(contexts.cpu, whole));
      const flat = (moments) => moments.flatMap(Object.values);
      expectClose(
        flat((await slide.slideMoments(ctx, source, options)).values),
        flat(await one.moments(contexts.cpu, whole)),
      );
    },
  );

  check('measurements from polygons and from stored labels', [scenes(), dtypes], async (scene, dtype) => {
    const image = noiseImage(scene, dtype);
    const options = { tileSize: scene.tileSize, median: true };
    const expected = await untiled(async (cpu) =>
      one.measure(cpu, await one.rasterize(cpu, stars(scene), scene), image, options),
    );
    expectSameCells(await slide.measureSlide(ctx, stars(scene), imageSource(image), options), expected, dtype);
    const labels = await starLabels(scene);
    const stored = await slide.measureSlide(ctx, imageSource(labels), imageSource(image), options);
    expectSameCells(stored, await one.measure(contexts.cpu, labels, image, options), dtype);
  });

  check('streamed measurements: every polygon comes once', [scenes()], async (scene) => {
    const source = imageSource(noiseImage(scene));
    const labels = slide.expandedSource(ctx, slide.polygonSource(ctx, stars(scene), source), { distance: 3.5 });
    const rowsOf = async (cells) => {
      const { rowCount, columns } = await one.toTable(cells);
      return Array.from({ length: rowCount }, (_, row) => columns.map(({ values }) => values[row]).join());
    };
    const expected = await untiled(async (cpu) =>
      one.measure(
        cpu,
        await one.expandLabels(cpu, await one.rasterize(cpu, stars(scene), scene), { distance: 3.5 }),
        noiseImage(scene),
      ),
    );
    const batches = await collect(slide.streamMeasurements(ctx, labels, source, { tileSize: scene.tileSize }));
    expect((await Promise.all(batches.map(rowsOf))).flat().sort()).toEqual((await rowsOf(expected)).sort());
  });

  check('derived sources', [scenes(), fc.constantFrom(0, 2.5, 9, 40)], async (scene, distance) => {
    const [labels, image, rgb] = [await starLabels(scene), noiseImage(scene), noiseImage(scene, 'uint8', 3)];
    const tiled = (source) => readTiled(source, scene.tileSize);
    const expanded = await untiled((cpu) => one.expandLabels(cpu, labels, { distance }));
    expect(await tiled(slide.expandedSource(ctx, imageSource(labels), { distance }))).toEqual(expanded.data);
    const depth = await untiled((cpu) => one.distanceTransform(cpu, labels));
    expectClose(
      await tiled(slide.distanceSource(ctx, imageSource(labels), { max: distance })),
      depth.data.map((d) => Math.min(d, distance)),
    );
    const normalized = await slide.normalizedSource(ctx, imageSource(image), {
      lower: 0.1,
      upper: 0.8,
      tileSize: scene.tileSize,
    });
    expectClose(
      await tiled(normalized),
      (await untiled((cpu) => one.normalizePercentile(cpu, image, { lower: 0.1, upper: 0.8 }))).data,
    );
    const stains = await untiled(async (cpu) => one.selectChannels(cpu, await one.separateStains(cpu, rgb), [1, 0]));
    expect(await tiled(slide.channelSource(ctx, slide.stainSource(ctx, imageSource(rgb)), [1, 0]))).toEqual(
      stains.data,
    );
    expect(await tiled(slide.graySource(ctx, imageSource(rgb)))).toEqual(
      (await untiled((cpu) => one.toGray(cpu, rgb))).data,
    );
  });

  check('polygons at a coarser level', [scenes()], async (scene) => {
    const coarse = { width: Math.ceil(scene.width / 3), height: Math.ceil(scene.height / 3), downsample: 3 };
    const source = slide.polygonSource(ctx, stars(scene), { levels: [scene, coarse] });
    expect(await readTiled(source, 11, 1)).toEqual(
      (await untiled((cpu) => one.rasterize(cpu, stars(scene), coarse))).data,
    );
  });

  const parameters = fc.record({
    dilation: fc.integer({ min: 0, max: 5 }),
    minDistance: fc.integer({ min: 0, max: 12 }),
    peakRadius: fc.integer({ min: 1, max: 8 }),
    speckleRadius: fc.constantFrom(1, 2, 2.5, 4),
  });
  check(
    'segmentation, with the same labels',
    [scenes(backend === 'cpu' ? 330 : 200, 50), parameters],
    async (scene, options) => {
      const image = blobs(scene);
      const expected = await untiled((cpu) => one.segmentGlobal(cpu, image, options));
      const labels = await slide.segmentSlide(ctx, imageSource(image), { ...options, tileSize: scene.tileSize });
      expect(labels.seeds).toEqual(expected.seeds);
      expect((await readTiled(labels, scene.tileSize)).findIndex((label, i) => label !== expected.data[i])).toBe(-1);
      if (backend === 'gpu') return;
      const cells = await slide.measureSlide(ctx, labels, undefined, { tileSize: scene.tileSize + 7 });
      expect(cells).toEqual(await one.measure(contexts.cpu, expected));
      expect(Array.from(cells.label)).toEqual(Array.from({ length: labels.count }, (_, i) => i + 1));
    },
  );

  check(
    'outlines, joined across seams',
    [scenes(), fc.boolean(), fc.boolean()],
    async (scene, groupPieces, isNoise) => {
      const noise = noiseImage(scene, 'uint8', 1);
      const labels = isNoise
        ? { ...noise, data: noise.data.map((value) => (value < 160 ? 1 : value % 3)) }
        : await starLabels(scene);
      const options = { minArea: 1, groupPieces, tileSize: scene.tileSize };
      const inAnyOrder = (features) => features.map((feature) => JSON.stringify(feature)).sort();
      const batches = await collect(slide.vectorizeSlide(ctx, imageSource(labels), options));
      expect(inAnyOrder(batches.flat())).toEqual(
        inAnyOrder((await one.vectorize(contexts.cpu, labels, options)).features),
      );
    },
  );

  check('label filters', [scenes(), fc.boolean()], async (scene, reindex) => {
    const labels = await starLabels(scene);
    const cases = [
      [{ min: 20, max: 300 }, one.filterBySize],
      [{ minContactFraction: 0.4, threshold: 0.4 }, one.filterByContact],
      [{ removeBorder: true }, one.removeBorderLabels],
      [{ remove: [4e9, 4e9 - 5000] }, one.removeLabels],
    ];
    for (const [options, filter] of cases) {
      const filtered = await slide.filterSlide(ctx, imageSource(labels), {
        ...options,
        reindex,
        tileSize: scene.tileSize,
      });
      const { data } = await untiled((cpu) => filter(cpu, labels, { ...options, reindex }));
      expect(await readAll(filtered)).toEqual(data);
      expect(filtered.count).toBe(new Set([0, ...data]).size - 1);
    }
  });

  check('measurements of filtered polygons, by ascending label', [scenes(), fc.boolean()], async (scene, reindex) => {
    const options = { min: 20, max: 300, reindex, tileSize: scene.tileSize };
    const labels = await slide.filterSlide(ctx, slide.polygonSource(ctx, stars(scene), { levels: [scene] }), options);
    const expected = await untiled(async (cpu) =>
      one.measure(cpu, await one.filterBySize(cpu, await one.rasterize(cpu, stars(scene), scene), options)),
    );
    expect(await slide.measureSlide(ctx, labels, undefined, options)).toEqual(expected);
  });

  check('single cells', [scenes(), fc.boolean(), fc.integer({ min: 1, max: 5 })], async (scene, pad, maxBatchSize) => {
    const [image, nuclei] = [noiseImage(scene), await starLabels(scene)];
    const cytosol = await untiled((cpu) => one.expandLabels(cpu, nuclei, { distance: 3 }));
    const options = { size: 16, pad, tileSize: scene.tileSize, maxBatchSize };
    const expected = await untiled(async (cpu) => {
      const { cells, label, skipped } = await one.extractCells(cpu, image, [nuclei, cytosol], options);
      return { label, skipped, data: (await cells.read()).data };
    });
    const extraction = await slide.extractSlideCells(
      ctx,
      imageSource(image),
      [imageSource(nuclei), imageSource(cytosol)],
      options,
    );
    expect(extraction.layout).toMatchObject({ label: expected.label, skipped: expected.skipped });
    const data = new Float32Array(expected.data.length).fill(-1);
    for await (const batch of extraction) {
      expect(batch.label.length).toBeLessThanOrEqual(maxBatchSize);
      batch.rows.forEach((row, i) => data.set(batch.data.subarray(i * 1024, (i + 1) * 1024), row * 1024));
    }
    expectClose(data, expected.data);
  });
});

test('a region is segmented as if the slide were cropped to it', async () => {
  const image = blobs({ width: 300, height: 260, seed: 1 });
  const region = { x: 41, y: 33, width: 220, height: 190 };
  const expected = await untiled((cpu) => one.segmentGlobal(cpu, cropPixels({ ...image, channels: 1 }, region)));
  const labels = await slide.segmentSlide(contexts.cpu, imageSource(image), { region, tileSize: 64 });
  const data = await readTiled(labels, 70);
  expect(labels.count).toBeGreaterThan(10);
  expect(cropPixels({ ...image, channels: 1, data }, region).data).toEqual(expected.data);
  expect(data.filter(Boolean).length).toBe(expected.data.filter(Boolean).length);
});

test('a cell that a later region cuts apart is still one cell', async () => {
  // A horseshoe that opens to the right; the region keeps only the ends of its arms.
  const isInside = (x, y) => x >= 60 && x < 110 && y >= 60 && y < 130 && !(x >= 84 && y >= 72 && y < 118);
  const data = new Uint8Array(200 * 200).map((_, i) => Number(isInside(i % 200, Math.floor(i / 200))));
  const settings = { threshold: 0.5, dilation: 0, speckleRadius: 1, minDistance: 55, peakRadius: 30 };
  const labels = await slide.segmentSlide(contexts.cpu, imageSource({ data, width: 200, height: 200 }), settings);
  const region = { x: 90, y: 0, width: 50, height: 200 };
  const [tiled, whole] = [16, 256].map((tileSize) => ({ region, tileSize }));
  const expected = await slide.measureSlide(contexts.cpu, labels, undefined, whole);
  expect(expected.maxY.some((bottom, row) => bottom - expected.minY[row] > 60)).toBe(true);
  expect(await slide.measureSlide(contexts.cpu, labels, undefined, tiled)).toEqual(expected);
  const outlines = [];
  for await (const batch of slide.vectorizeSlide(contexts.cpu, labels, { ...tiled, groupPieces: true }))
    outlines.push(...batch);
  expect(outlines).toHaveLength(expected.count);
});
