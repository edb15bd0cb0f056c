import { expect } from 'vitest';
import { blendChannels, type TileSource } from 'cytotile';

export const BACKENDS = ['cpu', 'gpu'] as const;
export const SCREEN = { width: 320, height: 240 };
/** Odd, so that every level has a partial last pixel and edge tiles. */
export const SIZE = { width: 2501, height: 1803 };
/** A prime, so that the squares never line up with tiles or levels. */
export const SQUARE = 97;

export const labelAt = (x, y) => 1 + Math.floor(x / SQUARE) + 1000 * Math.floor(y / SQUARE);
export const isLit = (label) => (label + Math.floor(label / 1000)) % 2 === 1;

export const PYRAMIDS = {
  halving: [1, 2, 4, 8, 16],
  'scanner-like': [1, 4.003, 7.98],
  single: [1],
};

/** A chequerboard of labels, or of red and black. It records its reads, and holds them while `gate` is set. */
export function board({ downsamples = [1], rgb = false, size = SIZE } = {}) {
  const source = {
    levels: downsamples.map((d) => ({
      width: Math.floor(size.width / d),
      height: Math.floor(size.height / d),
      downsample: d,
    })),
    channels: rgb ? 3 : 1,
    dtype: rgb ? 'uint8' : 'uint32',
    reads: [],
    gate: null,
    async read(request) {
      const { level, x, y, width, height } = request;
      source.reads.push(request);
      await source.gate;
      const d = downsamples[level];
      const data = rgb ? new Uint8Array(3 * width * height) : new Uint32Array(width * height);
      for (let row = 0; row < height; row++) {
        for (let column = 0; column < width; column++) {
          const label = labelAt((x + column + 0.5) * d, (y + row + 0.5) * d);
          data[row * width + column] = rgb ? 255 * +isLit(label) : label;
        }
      }
      return { data, width, height };
    },
  };
  return source as typeof source & TileSource;
}

export function hold(source) {
  let open;
  source.gate = new Promise((resolve) => (open = resolve));
  return () => {
    source.gate = null;
    open();
  };
}

/** Draws the lit squares of a board of labels in one colour, and the others black. */
export const paintLit = (color) => (ctx, tile) => {
  const data = new Uint8Array(tile.data.length);
  for (let i = 0; i < data.length; i++) data[i] = +isLit(tile.data[i]);
  return blendChannels(ctx, { ...tile, data }, { channels: [{ color, limits: [0, 1] }] });
};

export function addElement() {
  const element = document.createElement('div');
  element.style.cssText = `position: fixed; left: 0; top: 0; width: ${SCREEN.width}px; height: ${SCREEN.height}px`;
  return document.body.appendChild(element);
}

export function capture(canvas) {
  const copy = new OffscreenCanvas(SCREEN.width, SCREEN.height).getContext('2d');
  copy.drawImage(canvas, 0, 0, SCREEN.width, SCREEN.height);
  return copy.getImageData(0, 0, SCREEN.width, SCREEN.height);
}

export const colorAt = ({ data, width }, x, y) => [...data.subarray(4 * (y * width + x), 4 * (y * width + x + 1))];
export const frames = async (count) => {
  for (let i = 0; i < count; i++) await new Promise(requestAnimationFrame);
};
export const until = (test) => expect.poll(test, { timeout: 60_000, interval: 20 }).toBe(true);

/** Views as the centre in the image's pixels and the screen's pixels to one of them; most show the far corner. */
export const VIEWS = [
  { x: 1250, y: 900, zoom: 0.11 },
  { x: 2200, y: 1500, zoom: 0.3 },
  { x: 2400, y: 1730, zoom: 1 },
  { x: 1067.3, y: 1066.6, zoom: 5.3 },
  { x: 2425, y: 1746, zoom: 40 },
];

export const toImage = (view, x, y) => [
  view.x + (x - SCREEN.width / 2) / view.zoom,
  view.y + (y - SCREEN.height / 2) / view.zoom,
];

/** Every pixel of the screen more than `slack` pixels from an edge of the board must be fully lit or fully dark. */
export function expectBoard(
  screen,
  view,
  { channel = 0, slack = 1.5, tolerance = 40, locate = (x, y) => toImage(view, x, y) } = {},
) {
  const expected = (x, y) => {
    const [u, v] = locate(x, y);
    return u >= 0 && v >= 0 && u < SIZE.width && v < SIZE.height && isLit(labelAt(u, v));
  };
  const { data } = screen;
  const wrong = [];
  const counts = [0, 0];
  for (let y = 0; y < SCREEN.height; y++) {
    for (let x = 0; x < SCREEN.width; x++) {
      const lit = expected(x + 0.5, y + 0.5);
      const near = (dx) => [-slack, slack].some((dy) => expected(x + 0.5 + dx, y + 0.5 + dy) !== lit);
      if (near(-slack) || near(slack)) continue;
      counts[+lit]++;
      const at = 4 * (y * SCREEN.width + x);
      const light = (data[at + channel] * data[at + 3]) / 255;
      if (Math.abs(light - 255 * +lit) > tolerance) wrong.push(`${x},${y}: ${light}`);
    }
  }
  expect(wrong.slice(0, 5), `${wrong.length} wrong pixels at zoom ${view.zoom}`).toEqual([]);
  expect(Math.min(...counts)).toBeGreaterThan(3000);
}
