import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { createContext, renderLabels } from 'cytotile';
import { addLayer, createTileSource, pickLabel, viewerSource, visibleRegion } from 'cytotile/openseadragon';
import { imageSource } from 'cytotile/slide';
import { createViewer, look, open, settle } from './osd-support.js';
import { BACKENDS, board, capture, colorAt, expectBoard, frames, hold, labelAt, paintLit } from './support.js';
import { PYRAMIDS, SCREEN, SIZE, toImage, until, VIEWS } from './support.js';

const OPTIONS = { tileSize: 128, workers: 0 };
const GREEN = paintLit([0, 1, 0]);

describe.each(BACKENDS)('OpenSeadragon on the %s', (backend) => {
  let ctx;
  beforeAll(async () => void (ctx = await createContext({ backend })));
  afterAll(() => ctx.dispose());

  async function openLabels(view, options = {}, viewerOptions = {}) {
    const viewer = createViewer({ drawer: 'canvas', immediateRender: true, ...viewerOptions });
    const labels = board({ downsamples: PYRAMIDS.halving });
    const layer = await addLayer(viewer, ctx, labels, { ...OPTIONS, render: GREEN, ...options });
    look(viewer, view);
    return { viewer, labels, layer, screen: await settle(viewer) };
  }

  // Drawers and pyramids do not depend on the back end, so the back ends share them out.
  const drawers = backend === 'cpu' ? ['canvas'] : ['webgl'];
  const cases = {
    cpu: [
      ['halving', 'canvas'],
      ['single', 'webgl'],
    ],
    gpu: [['scanner-like', 'webgl']],
  };

  test.each(cases[backend])(
    'an image and its labels are in place at every zoom: %s pyramid, %s drawer',
    async (pyramid, drawer) => {
      const viewer = createViewer({ drawer, immediateRender: true });
      const downsamples = PYRAMIDS[pyramid];
      await open(viewer, createTileSource(ctx, board({ downsamples, rgb: true }), { workers: 0, tileSize: 254 }));
      const layer = await addLayer(viewer, ctx, board({ downsamples }), {
        workers: 0,
        tileSize: 300,
        halo: 3,
        render: GREEN,
      });
      layer.tiledImage.setCompositeOperation('lighter');
      expect(viewer.drawer.getType()).toBe(drawer);
      for (const view of VIEWS) {
        look(viewer, view);
        const screen = await settle(viewer);
        // Images are smoothed, on tiles that the canvas drawer moves to whole pixels; labels must not be.
        expectBoard(screen, view, { channel: 0, slack: (drawer === 'canvas' ? 1.5 : 1) + view.zoom / 2 });
        expectBoard(screen, view, { channel: 1, slack: 1 });
      }
    },
  );

  test.each(drawers)('outlines have no seams, and fills are translucent, with the %s drawer', async (drawer) => {
    const flat = imageSource({ data: new Uint32Array(600 * 600).fill(7), width: 600, height: 600 });
    const viewer = createViewer({ drawer });
    await open(
      viewer,
      createTileSource(ctx, imageSource({ data: new Uint8Array(3), width: 1, height: 1, channels: 3 })),
    );
    const seen = [];
    const render = (ctx, tile, about) => {
      seen.push({ ...about, width: tile.width, height: tile.height });
      return renderLabels(ctx, tile, { color: [1, 0, 0], opacity: 0.5, outline: 2 });
    };
    await addLayer(viewer, ctx, flat, { ...OPTIONS, halo: 2, render });
    look(viewer, { x: 0.5, y: 0.5, zoom: 540 });
    const { data } = await settle(viewer);
    const reds = data.filter((_, i) => i % 4 === 0);
    expect(reds.reduce((a, b) => Math.max(a, b))).toBeLessThan(130);
    expect(reds.filter((red) => Math.abs(red - 128) <= 1).length / reds.length).toBeGreaterThan(0.95);
    expect(seen).toContainEqual({ level: 0, x: 254, y: 126, downsample: 1, width: 132, height: 132 });
  });

  test('a layer of a region lies on that region, also of a slide that is moved, turned and mirrored', async () => {
    // On a software adapter, the WebGL drawer can give a turned tile its neighbour's texture.
    const viewer = createViewer({ drawer: 'canvas' });
    const tileSource = createTileSource(ctx, board({ rgb: true, downsamples: PYRAMIDS.halving }), { workers: 0 });
    viewer.addTiledImage({ tileSource, x: 3, y: -1, width: 2, degrees: 30, flipped: true });
    const region = { x: 700, y: 500, width: 1000, height: 800 };
    const full = board({ downsamples: [1, 2] });
    const preview = imageSource(await full.read({ level: 1, x: 350, y: 250, width: 500, height: 400 }));
    const layer = await addLayer(viewer, ctx, preview, { region, render: GREEN, workers: 0 });
    layer.tiledImage.setCompositeOperation('lighter');
    const slide = viewer.world.getItemAt(0);
    viewer.viewport.panTo(slide.imageToViewportCoordinates(SIZE.width - 1200, 900), true);
    viewer.viewport.zoomTo(slide.imageToViewportZoom(1), undefined, true);
    const [cos, sin] = [Math.cos(Math.PI / 6), Math.sin(Math.PI / 6)];
    const locate = (x, y) => [1200 - (cos * (x - 160) + sin * (y - 120)), 900 - sin * (x - 160) + cos * (y - 120)];
    const screen = await settle(viewer);
    for (const channel of [0, 1]) expectBoard(screen, { zoom: 1 }, { channel, slack: 3.5, tolerance: 100, locate });
    for (const labels of [preview, full])
      expect(await pickLabel(viewer, ctx, labels, { x: 40, y: 50 }, OPTIONS)).toBe(labelAt(...locate(40, 50)));
  });

  test('picking gives the label at full resolution, and the visible region its pixels', async () => {
    const { viewer, labels } = await openLabels(VIEWS[0]);
    for (const view of VIEWS) {
      look(viewer, view);
      for (const [x, y] of [
        [159.2, 119.2],
        [160.7, 120.7],
        [33.3, 41.1],
        [319, 239],
      ]) {
        const [u, v] = toImage(view, x, y);
        const expected = u < SIZE.width && v < SIZE.height ? labelAt(u, v) : 0;
        expect(await pickLabel(viewer, ctx, labels, { x, y }, OPTIONS)).toBe(expected);
      }
    }
    look(viewer, VIEWS[0]);
    expect(visibleRegion(viewer)).toEqual({ x: 0, y: 0, ...SIZE });
    look(viewer, { x: 1000, y: 1750, zoom: 1 });
    expect(visibleRegion(viewer)).toEqual({ x: 840, y: 1630, width: 320, height: 173 });
    viewer.viewport.panTo(viewer.world.getItemAt(0).imageToViewportCoordinates(500, 500));
    expect(visibleRegion(viewer)).toEqual({ x: 340, y: 380, width: 320, height: 240 });
    look(viewer, { x: 1000, y: 1750, zoom: 1 });
    viewer.viewport.setFlip(true);
    expect(await pickLabel(viewer, ctx, labels, { x: 10, y: 10 }, OPTIONS)).toBe(labelAt(1150, 1640));
    expect(viewerSource(viewer)).toBe(labels);
  });

  test('tiles that leave the view are cancelled quietly, few run at once, and they load when it returns', async () => {
    const onError = vi.fn();
    const { viewer, labels } = await openLabels(VIEWS[2], { onError }, { timeout: 200 });
    viewer.addHandler('tile-load-failed', onError);
    const release = hold(labels);
    labels.reads.length = 0;
    const away = { x: 400, y: 400, zoom: 0.6 };
    look(viewer, away);
    await until(() => viewer.imageLoader.jobsInProgress > 8);
    await new Promise((resolve) => setTimeout(resolve, 250));
    expect(labels.reads).toHaveLength(4);
    look(viewer, VIEWS[2]);
    await until(() => viewer.imageLoader.jobsInProgress === 0);
    expect(labels.reads.map(({ signal }) => signal.aborted)).toEqual([true, true, true, true]);
    release();
    look(viewer, away);
    expectBoard(await settle(viewer), away, { channel: 1, slack: 2 });
    expect(onError).not.toHaveBeenCalled();
  });

  test('tiles are kept within the budget, and no further', async () => {
    const rereads = async (cacheBytes) => {
      const home = { x: 300, y: 300, zoom: 0.95 };
      const { viewer, labels } = await openLabels(home, { cacheBytes });
      for (const x of [900, 1500, 2100]) {
        look(viewer, { ...home, x });
        await settle(viewer);
      }
      const drawnBytes = viewer.tileCache.numTilesLoaded() * 4 * 128 ** 2;
      expect(drawnBytes).toBeLessThanOrEqual(cacheBytes / 2);
      labels.reads.length = 0;
      look(viewer, home);
      expectBoard(await settle(viewer), home, { channel: 1, slack: 2 });
      return labels.reads.length;
    };
    expect(await rereads(2 ** 21)).toBeGreaterThan(5);
    expect(await rereads(2 ** 26)).toBe(0);
  });

  test.each(drawers)('a new renderer draws from cached pixels with no blank frame: %s', async (drawer) => {
    const { viewer, labels, layer } = await openLabels(VIEWS[3], {}, { drawer });
    look(viewer, VIEWS[2]);
    const before = await settle(viewer);
    const covered = ({ data }) => new Uint32Array(data.buffer).reduce((count, color) => count + +(color !== 0), 0);
    const coverage = new Set();
    viewer.addHandler('update-viewport', () => coverage.add(covered(capture(viewer.drawer.canvas))));
    labels.reads.length = 0;
    layer.setRenderer(paintLit([1, 0, 0]));
    await frames(1);
    layer.setRenderer(paintLit([0, 0, 1]));
    await until(() => !capture(viewer.drawer.canvas).data.some((value, i) => i % 4 < 2 && value > 0));
    expect([...coverage]).toEqual([covered(before)]);
    expectBoard(capture(viewer.drawer.canvas), VIEWS[2], { channel: 2, slack: 2 });
    look(viewer, VIEWS[3]);
    expectBoard(await settle(viewer), VIEWS[3], { channel: 2, slack: 2 });
    expect(labels.reads).toEqual([]);
  });

  test('a layer that is hidden stops its work, and comes back with the renderer set meanwhile', async () => {
    const { viewer, layer } = await openLabels(VIEWS[2]);
    const render = vi.fn(paintLit([0, 0, 1]));
    layer.tiledImage.setOpacity(0);
    layer.setRenderer(render);
    await frames(5);
    expect(render).not.toHaveBeenCalled();
    layer.tiledImage.setOpacity(1);
    await until(() => render.mock.calls.length > 0);
    expectBoard(await settle(viewer), VIEWS[2], { channel: 2, slack: 2 });
  });

  test('a failing renderer is reported, and a new one mends the layer', async () => {
    const log = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    const onError = vi.fn();
    const { viewer, layer } = await openLabels(VIEWS[2], { onError, render: async () => 'red' });
    expect(onError.mock.calls[0][0].message).toMatch(/result of render is "red"/);
    layer.setRenderer(GREEN);
    await until(() => colorAt(capture(viewer.drawer.canvas), 100, 100)[3] > 0);
    expectBoard(await settle(viewer), VIEWS[2], { channel: 1, slack: 2 });
  });

  test('removing a layer cancels its work and leaves no buffer, bitmap or handler, with a navigator too', async () => {
    const close = vi.spyOn(ImageBitmap.prototype, 'close');
    const made = [
      vi.spyOn(globalThis, 'createImageBitmap'),
      vi.spyOn(OffscreenCanvas.prototype, 'transferToImageBitmap'),
    ];
    onTestFinished(() => vi.restoreAllMocks());
    const { viewer, labels, layer, screen } = await openLabels(
      VIEWS[2],
      { render: undefined },
      { showNavigator: true },
    );
    expect(colorAt(screen, 100, 100)[3]).toBe(128);
    await until(() => viewer.navigator.world.getItemAt(0)?.getFullyLoaded());
    const handlers = viewer.numberOfHandlers('update-viewport');
    hold(labels);
    labels.reads.length = 0;
    look(viewer, VIEWS[3]);
    await until(() => labels.reads.length > 0);
    layer.remove();
    layer.remove();
    await frames(3);
    expect(labels.reads.every(({ signal }) => signal.aborted)).toBe(true);
    expect(viewer.numberOfHandlers('update-viewport')).toBe(handlers - 1);
    expect([viewer.tileCache.numTilesLoaded(), viewer.imageLoader.jobsInProgress]).toEqual([0, 0]);
    await until(() => ctx.stats.gpuBytesInUse + ctx.stats.hostBytesInUse === 0);
    expect(close.mock.calls.length).toBeGreaterThan(0);
    expect(close).toHaveBeenCalledTimes(made[0].mock.calls.length + made[1].mock.calls.length);
  });

  test('bad arguments, and a viewer that closes first, are told', async () => {
    const viewer = createViewer({ drawer: 'canvas' });
    expect(() => visibleRegion(viewer)).toThrow(/no image open/);
    expect(() => createTileSource(ctx, board(), { halo: -1 })).toThrow(/halo is -1/);
    await expect(addLayer(null, ctx, board())).rejects.toThrow(/viewer is null/);
    await expect(addLayer(viewer, ctx, board(), { region: { x: 0, y: 0, ...SCREEN } })).rejects.toThrow(
      /no image open/,
    );
    const adding = addLayer(viewer, ctx, board());
    viewer.close();
    await expect(adding).rejects.toMatchObject({ code: 'aborted' });
    await frames(3);
    expect(viewer.world.getItemCount()).toBe(0);
  });
});
