import { Deck, OrthographicView } from '@deck.gl/core';
import { MultiscaleImageLayer } from '@vivjs/layers';
import { loadOmeTiff } from '@vivjs/loaders';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { createContext } from 'cytotile';
import { SourceLayer, vivSource } from 'cytotile/deck';
import { MemorySink, writeOmeTiff } from 'cytotile/io';
import { channelSource, syntheticSlide } from 'cytotile/slide';
import { addElement, BACKENDS, board, capture, expectBoard, frames, hold, labelAt, paintLit } from './support.js';
import { PYRAMIDS, SCREEN, toImage, until, VIEWS } from './support.js';

const GREEN = paintLit([0, 1, 0]);
/** Adds a layer's light to Viv's, so that one screen shows both. */
const ADD = {
  blend: true,
  blendColorOperation: 'add',
  blendColorSrcFactor: 'one',
  blendColorDstFactor: 'one',
  blendAlphaOperation: 'add',
  blendAlphaSrcFactor: 'one',
  blendAlphaDstFactor: 'one',
};

async function toLoader(source, options = {}) {
  const file = new MemorySink();
  await writeOmeTiff(file, source, { pyramid: true, compression: 'none', tileSize: 256, ...options });
  return (await loadOmeTiff(new File([file.blob()], 'slide.ome.tif'))).data;
}

let deck, element;
beforeAll(async () => {
  element = addElement();
  await new Promise(
    (onLoad) => (deck = new Deck({ parent: element, ...SCREEN, views: new OrthographicView(), onLoad })),
  );
});
afterAll(() => {
  deck.finalize();
  element.remove();
});

const look = ({ x, y, zoom }) => deck.setProps({ viewState: { target: [x, y, 0], zoom: Math.log2(zoom) } });
const tilesOf = (id) => deck.layerManager.getLayers().find((layer) => layer.parent?.id === id).state.tileset.tiles;
const textures = () => deck.device.statsManager.getStats('Resource Counts').get('Textures Active').count;

function shoot() {
  deck.redraw('test');
  return capture(deck.getCanvas());
}

async function settle() {
  await frames(2);
  await until(() => deck.props.layers.every((layer) => layer.isLoaded));
  await frames(2);
  return shoot();
}

async function clear() {
  deck.setProps({ layers: [] });
  await frames(2);
}

describe.each(BACKENDS)('deck.gl on the %s', (backend) => {
  let ctx, loader;
  beforeAll(async () => {
    ctx = await createContext({ backend });
    loader = await toLoader(
      channelSource(ctx, board({ rgb: true, downsamples: PYRAMIDS.halving }), [0], { workers: 0 }),
    );
  });
  afterAll(() => ctx.dispose());

  const layerOf = (source, props = {}) =>
    new SourceLayer({ id: 'cells', ctx, source, render: GREEN, tileSize: 128, workers: 0, pickable: true, ...props });

  function show(view, ...layers) {
    onTestFinished(clear);
    look(view);
    deck.setProps({ layers });
    return settle();
  }

  test.each(backend === 'cpu' ? ['halving', 'single'] : ['scanner-like'])(
    'labels with a %s pyramid lie on Viv’s image at every zoom',
    async (pyramid) => {
      const image = new MultiscaleImageLayer({
        id: 'viv',
        loader,
        selections: [{ c: 0, z: 0, t: 0 }],
        contrastLimits: [[0, 255]],
        colors: [[255, 0, 0]],
        channelsVisible: [true],
        excludeBackground: true,
      });
      const labels = board({ downsamples: PYRAMIDS[pyramid] });
      await show(VIEWS[0], image, layerOf(labels, { tileSize: 300, halo: 3, parameters: ADD }));
      for (const view of VIEWS) {
        look(view);
        const screen = await settle();
        expectBoard(screen, view, { channel: 0, slack: view.zoom < 1 ? 1.5 : 0.51 });
        expectBoard(screen, view, { channel: 1, slack: view.zoom < 1 ? 1 : 0.51 });
      }
    },
  );

  test('Viv’s pixel sources are drawn by the default renderer', async () => {
    const screen = await show(VIEWS[2], layerOf(vivSource(loader), { render: undefined }));
    expectBoard(screen, VIEWS[2], { slack: 0.51 });
  });

  test('picking gives the label under the pointer, also through a model matrix', async () => {
    const labels = board({ downsamples: PYRAMIDS.halving });
    await show(VIEWS[2], layerOf(labels, { halo: 2 }));
    for (const view of VIEWS.slice(2)) {
      look(view);
      await settle();
      for (const [x, y] of [
        [156, 116],
        [163, 123],
        [33, 41],
      ])
        expect(deck.pickObject({ x, y }).label).toBe(labelAt(...toImage(view, x, y)));
    }
    const modelMatrix = [2, 0, 0, 0, 0, 2, 0, 0, 0, 0, 1, 0, 300, -100, 0, 1];
    const screen = await show({ x: 2 * 1000 + 300, y: 2 * 900 - 100, zoom: 0.5 }, layerOf(labels, { modelMatrix }));
    expectBoard(screen, { x: 1000, y: 900, zoom: 1 }, { channel: 1, slack: 0.51 });
    expect(deck.pickObject({ x: 20, y: 30 })).toMatchObject({ label: labelAt(860, 810), layer: { id: 'cells' } });
  });

  test('tiles that leave the view are cancelled, few run at once, and they load when it returns', async () => {
    const [labels, onError] = [board(), vi.fn()];
    await show(VIEWS[2], layerOf(labels, { onError }));
    const release = hold(labels);
    labels.reads.length = 0;
    const away = { x: 400, y: 400, zoom: 0.6 };
    look(away);
    await until(() => labels.reads.length > 0);
    await frames(3);
    look(VIEWS[2]);
    await settle();
    expect(labels.reads.map(({ signal }) => signal.aborted)).toEqual([true, true, true, true]);
    release();
    look(away);
    expectBoard(await settle(), away, { channel: 1, slack: 1 });
    expect(onError).not.toHaveBeenCalled();
  });

  test.each([
    [2 ** 22, true],
    [2 ** 26, false],
  ])('tiles are kept within a budget of %i bytes, and nothing outlives the layer', async (cacheBytes, rereads) => {
    const [labels, home, before] = [board(), { x: 300, y: 300, zoom: 1 }, textures()];
    await show(home, layerOf(labels, { cacheBytes }));
    expect(textures()).toBeGreaterThan(before);
    for (const x of [700, 1100, 1500, 1900, 2300]) {
      look({ ...home, x });
      await settle();
      expect(tilesOf('cells').reduce((bytes, tile) => bytes + tile.byteLength, 0)).toBeLessThanOrEqual(cacheBytes / 2);
    }
    labels.reads.length = 0;
    look(home);
    expectBoard(await settle(), home, { channel: 1, slack: 0.51 });
    expect(labels.reads.length > 0).toBe(rereads);
    await clear();
    expect([textures(), ctx.stats.gpuBytesInUse, ctx.stats.hostBytesInUse]).toEqual([before, 0, 0]);
  });

  test('a new renderer draws from cached pixels, and the old picture stays until then', async () => {
    const labels = board();
    await show(VIEWS[2], layerOf(labels));
    labels.reads.length = 0;
    let release;
    const gate = new Promise((resolve) => (release = resolve));
    deck.setProps({
      layers: [layerOf(labels, { render: (...args) => gate.then(() => paintLit([0, 0, 1])(...args)) })],
    });
    await frames(3);
    expectBoard(shoot(), VIEWS[2], { channel: 1, slack: 0.51 });
    release();
    expectBoard(await settle(), VIEWS[2], { channel: 2, slack: 0.51 });
    expect(labels.reads).toEqual([]);
  });

  test('failed tiles and bad props reach onError', async () => {
    const onError = vi.fn(() => true);
    await show(
      VIEWS[2],
      layerOf({ ...board(), read: () => Promise.reject(new Error('gone')) }, { onError, retries: 0 }),
    );
    expect(onError.mock.lastCall[0].message).toMatch(/Could not read .* gone/);
    await show(VIEWS[2], layerOf(board(), { onError, halo: -1 }));
    expect(onError.mock.lastCall[0].message).toMatch(/halo is -1/);
  });
});

describe('vivSource', () => {
  const window = { level: 0, x: 250, y: 200, width: 351, height: 103 };
  const size = { width: 601, height: 303 };
  const expectSame = ({ data }, expected) =>
    expect([data.length, data.findIndex((value, i) => value !== expected.data[i])]).toEqual([expected.data.length, -1]);

  test('reads the channels of an OME-TIFF that Viv opened, on every level, or those selected', async () => {
    const slide = syntheticSlide({ ...size, modality: 'fluorescence', filled: true });
    const loader = await toLoader(slide);
    const source = vivSource(loader);
    expect(source).toMatchObject({ channels: 3, dtype: 'uint16', pixelSize: { x: 0.5, y: 0.5 }, isRgb: false });
    for (const request of [window, { level: 1, x: 9, y: 7, width: 290, height: 140 }])
      expectSame(await source.read(request), await slide.read(request));
    const last = { data: (await slide.read(window)).data.slice(2 * window.width * window.height) };
    expectSame(await source.read({ ...window, channels: [2] }), last);
    expectSame(await vivSource(loader, { selections: [{ c: 2 }] }).read(window), last);
    expect(() => vivSource(loader, { selections: [{ c: 3 }] })).toThrow(/selections\[0\].c is 3/);
    expect(() => vivSource({ data: loader })).toThrow(/the `data` of/);
  });

  test('splits interleaved RGB into planes', async () => {
    const slide = syntheticSlide({ ...size, filled: true });
    const loader = await toLoader(slide, { rgb: true });
    expect(loader[0].shape.at(-1)).toBe(3);
    expectSame(await vivSource(loader).read(window), await slide.read(window));
  });
});
