import { range } from '../../core/math.js';
import { planeOf, type PixelArray, type Pixels, type Rect } from '../../core/pixels.js';
import { hash } from '../../core/random.js';
import { blankTile, type TileRequest } from '../../core/source.js';
import { IMMUNE, type Nucleus, type Tissue } from './tissue.js';

export type Modality = 'brightfield' | 'fluorescence';

/** The background is evaluated at every so many pixels of a level, and interpolated between. */
const LATTICE = 16;
const GRAIN_SIDE = 256;
/** Nuclei that would lie closer than this in a level only tint its background. */
const MIN_SPACING = 3;

/** The three channels for given amounts, from 0 to 1, of nuclear stain, of cytoplasm, and of the immune marker. */
function colorOf(modality: Modality, nuclear: number, cytoplasm: number, marker: number): number[] {
  if (modality === 'fluorescence')
    return [300 + 14000 * nuclear, 200 + 9000 * cytoplasm ** 3, 250 + 11000 * marker + 500 * cytoplasm];
  const [haematoxylin, eosin] = [
    [0.644, 0.717, 0.267],
    [0.093, 0.954, 0.283],
  ];
  return range(3).map(
    (c) => 244 * 10 ** -(haematoxylin[c] * (0.95 * nuclear + 0.06 * cytoplasm) + eosin[c] * 0.3 * cytoplasm),
  );
}

/** Draws windows of the synthetic slide. A pixel depends on its level and position alone. */
export class Painter {
  private readonly tissue: Tissue;
  private readonly modality: Modality;
  /** From 0 to 15. */
  private readonly grain: Uint8Array;
  /** For each channel, its values by level: of the background, a nucleus, and an immune cell's nucleus. */
  private readonly tables: Record<'near' | 'far' | 'nucleus' | 'immune', Uint16Array[]>;

  constructor(tissue: Tissue, modality: Modality) {
    this.tissue = tissue;
    this.modality = modality;
    this.grain = new Uint8Array(GRAIN_SIDE ** 2).map((_, i) => hash(i + hash(tissue.settings.seed)) >>> 28);
    const table = (amounts: (level: number) => [number, number, number]): Uint16Array[] => {
      const colors = range(288).map((level) => colorOf(modality, ...amounts(level / 255)));
      return range(3).map((c) => Uint16Array.from(colors, (color) => color[c]));
    };
    this.tables = {
      near: table((level) => [0.02 * level, level, 0]),
      far: table((level) => [0.2 * level * level, level, 0.03 * level]),
      nucleus: table((level) => [level, 0.5, 0]),
      immune: table((level) => [level, 0.3, level]),
    };
  }

  paint(window: TileRequest): Pixels {
    const downsample = 2 ** window.level;
    const pixels = blankTile(this.modality === 'brightfield' ? 'uint8' : 'uint16', window, 3);
    const planes = range(3).map((c) => planeOf(pixels, c));
    const { spacing } = this.tissue.settings;
    const showsNuclei = spacing / downsample >= MIN_SPACING;
    this.paintBackground(window, downsample, showsNuclei ? this.tables.near : this.tables.far, planes);
    if (!showsNuclei) return pixels;
    const [left, top, right, bottom] = [window.x, window.y, window.x + window.width, window.y + window.height].map(
      (edge) => edge * downsample,
    );
    for (const nucleus of this.tissue.nucleiIn(
      left - spacing / 4,
      top - spacing / 4,
      right + spacing / 4,
      bottom + spacing / 4,
    )) {
      this.paintNucleus(nucleus, window, downsample, planes);
    }
    return pixels;
  }

  private paintBackground(
    { x: left, y: top, width, height }: Rect,
    downsample: number,
    tables: Uint16Array[],
    planes: PixelArray[],
  ): void {
    const { tissue, grain } = this;
    const [[reds, greens, blues], [red, green, blue]] = [tables, planes];
    const first = Math.floor(left / LATTICE);
    const sampleRow = (row: number): Int32Array =>
      new Int32Array(Math.ceil((left + width) / LATTICE) - first + 1).map((_, i) => {
        const [x, y] = [(first + i) * LATTICE * downsample, row * LATTICE * downsample];
        return tissue.cover(x, y) * (130 + 110 * tissue.nest(x, y));
      });
    let [upper, lower] = [sampleRow(Math.floor(top / LATTICE)), sampleRow(Math.floor(top / LATTICE) + 1)];
    for (let y = top, i = 0; y < top + height; y++) {
      const down = y % LATTICE;
      if (down === 0 && y > top) [upper, lower] = [lower, sampleRow(y / LATTICE + 1)];
      const grainRow = (y % GRAIN_SIDE) * GRAIN_SIDE;
      for (let x = left, k = 0; x < left + width; k++) {
        const from = upper[k] * (LATTICE - down) + lower[k] * down;
        const slope = upper[k + 1] * (LATTICE - down) + lower[k + 1] * down - from;
        const end = Math.min(left + width, (first + k + 1) * LATTICE);
        for (let scaled = from * LATTICE + slope * (x % LATTICE); x < end; x++, i++, scaled += slope) {
          const level = (scaled >> 8) + grain[grainRow + (x & (GRAIN_SIDE - 1))];
          red[i] = reds[level];
          green[i] = greens[level];
          blue[i] = blues[level];
        }
      }
    }
  }

  private paintNucleus(nucleus: Nucleus, window: Rect, downsample: number, [red, green, blue]: PixelArray[]): void {
    const { major, minor, cos, sin, brightness } = nucleus;
    const [reds, greens, blues] = nucleus.kind === IMMUNE ? this.tables.immune : this.tables.nucleus;
    const span = (centre: number, start: number, length: number): number[] => [
      Math.max(start, Math.floor((centre - major) / downsample)) | 0,
      Math.min(start + length, Math.ceil((centre + major) / downsample)) | 0,
    ];
    const [[left, right], [top, bottom]] = [
      span(nucleus.x, window.x, window.width),
      span(nucleus.y, window.y, window.height),
    ];
    const [alongX, alongY, acrossX, acrossY] = [cos / major, sin / major, -sin / minor, cos / minor];
    for (let y = top; y < bottom; y++) {
      const dy = (y + 0.5) * downsample - nucleus.y;
      for (let x = left, i = (y - window.y) * window.width + left - window.x; x < right; x++, i++) {
        const dx = (x + 0.5) * downsample - nucleus.x;
        const along = dx * alongX + dy * alongY;
        const across = dx * acrossX + dy * acrossY;
        const outward = along * along + across * across;
        if (outward >= 1) continue;
        const level =
          ((brightness * (235 - 70 * outward * outward)) | 0) +
          2 * this.grain[(y & (GRAIN_SIDE - 1)) * GRAIN_SIDE + (x & (GRAIN_SIDE - 1))];
        red[i] = reds[level];
        green[i] = greens[level];
        blue[i] = blues[level];
      }
    }
  }
}
