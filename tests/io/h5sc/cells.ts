import { encodePlanes } from '../../../src/slide/cells/encode-planes.js';

export function makeLayout(count, overrides = {}) {
  const label = Uint32Array.from({ length: count }, (_, i) => (i === count - 1 ? 2 ** 32 - 1 : 3 * i + 1));
  return {
    label,
    id: [...label],
    class: Array(count).fill(null),
    centroidX: Float64Array.from({ length: count }, (_, i) => i + 0.25),
    centroidY: Float64Array.from({ length: count }, (_, i) => i / 3),
    skipped: new Uint32Array(0),
    size: 8,
    maskNames: ['nucleus'],
    channelNames: ['α-Tubulin', '細胞核 🔬'],
    normalize: [0.001, 0.999],
    ...overrides,
  };
}

/** Planes in turn: a textured blob, zeros, a smooth blob, and noise that does not compress. */
export function makePlanes(count, size) {
  let state = 1;
  const random = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  return new Float32Array(count * size * size).map((_, i) => {
    const kind = Math.floor(i / (size * size)) % 4;
    const radius = Math.hypot((i % size) - size / 2, (Math.floor(i / size) % size) - size / 2);
    if (kind === 3) return (random() < 0.5 ? -1 : 1) * 2 ** (28 * random() - 14);
    if (kind === 1 || radius > size / 4) return 0;
    return kind === 0 ? random() : Math.min(1, size / 4 - radius);
  });
}

/** What `writeEncodedCells` takes, and the values that it stands for. */
export function makeCells(layout, compression, cellsPerBatch = 777) {
  const planesPerCell = layout.maskNames.length + layout.channelNames.length;
  const values = makePlanes(layout.label.length * planesPerCell, layout.size);
  const step = cellsPerBatch * planesPerCell * layout.size ** 2;
  async function* encode() {
    for (let at = 0; at < values.length; at += step) {
      yield encodePlanes(values.subarray(at, at + step), layout.size ** 2, compression);
    }
  }
  return { layout, compression, batches: encode(), values };
}

/** An LZF decoder that refuses what a strict reader would. */
export function decodeLzf(bytes) {
  const out = [];
  let at = 0;
  const next = () => {
    if (at >= bytes.length) throw new Error('The stream is cut short.');
    return bytes[at++];
  };
  while (at < bytes.length) {
    const control = next();
    if (control < 32) {
      for (let i = 0; i <= control; i++) out.push(next());
      continue;
    }
    const length = (control >> 5) + (control >> 5 === 7 ? next() : 0) + 2;
    const distance = (control & 31) * 256 + next() + 1;
    if (distance > out.length) throw new Error('A match begins before the stream.');
    for (let i = 0; i < length; i++) out.push(out[out.length - distance]);
  }
  return Uint8Array.from(out);
}
