// The model behind the synthetic slide. Everything is a hash of the seed and a position, so any tile can be made alone.
import { clamp } from '../../core/math.js';
import { hash } from '../../core/random.js';

export interface TissueSettings {
  width: number;
  height: number;
  seed: number;
  spacing: number;
  filled: boolean;
}

export interface Nucleus {
  id: number;
  x: number;
  y: number;
  major: number;
  minor: number;
  /** The direction of the major axis. */
  cos: number;
  sin: number;
  kind: number;
  /** From 0 to 1. */
  brightness: number;
}

/** Radii are fractions of the spacing. */
export const KINDS = [
  { name: 'tumor', radius: 0.34, roundness: 0.82, brightness: 0.72 },
  { name: 'stroma', radius: 0.36, roundness: 0.55, brightness: 0.78 },
  { name: 'immune', radius: 0.22, roundness: 0.95, brightness: 0.92 },
];
export const [TUMOR, STROMA, IMMUNE] = [0, 1, 2];

export class Tissue {
  readonly settings: TissueSettings;
  readonly columns: number;
  readonly rows: number;

  constructor(settings: TissueSettings) {
    this.settings = settings;
    this.columns = Math.floor(settings.width / settings.spacing);
    this.rows = Math.floor(settings.height / settings.spacing);
  }

  /** 0 on bare glass, 1 within tissue. The middle of a slide always has tissue. */
  cover(x: number, y: number): number {
    const { width, height, filled } = this.settings;
    if (filled) return 1;
    const offCentre = Math.hypot(x / width - 0.5, y / height - 0.5);
    const size = Math.max(width, height);
    const level =
      0.45 - offCentre + 0.3 * (this.noise(x, y, size / 5, 1) - 0.5) + 0.08 * (this.noise(x, y, size / 23, 2) - 0.5);
    return clamp(level * 60, 0, 1);
  }

  /** 1 within nests of tumour, 0 between them. */
  nest(x: number, y: number): number {
    const { spacing } = this.settings;
    const level = 0.6 * this.noise(x, y, 9 * spacing, 3) + 0.4 * this.noise(x, y, 150 * spacing, 4);
    return clamp((level - 0.45) * 12, 0, 1);
  }

  /** Each square of the grid has at most one, which reaches at most a quarter of a square beyond it. */
  nucleusAt(column: number, row: number): Nucleus | null {
    const { spacing, filled } = this.settings;
    const draw = (which: number): number => this.random(column, row, 10 + which);
    const [x, y] = [(column + 0.3 + 0.4 * draw(0)) * spacing, (row + 0.3 + 0.4 * draw(1)) * spacing];
    const inNest = this.nest(x, y) > 0.5;
    if (!filled && (this.cover(x, y) < 1 || (!inNest && draw(2) < 0.3))) return null;
    const kind = draw(3) < (inNest ? 0.05 : 0.35) ? IMMUNE : inNest ? TUMOR : STROMA;
    const major = KINDS[kind].radius * spacing * (0.85 + 0.3 * draw(4));
    const angle = kind === STROMA ? 6 * this.noise(x, y, 12 * spacing, 5) + 0.5 * draw(5) : Math.PI * draw(5);
    const [minor, brightness] = [major * KINDS[kind].roundness, KINDS[kind].brightness + 0.16 * (draw(6) - 0.5)];
    return {
      id: row * this.columns + column + 1,
      x,
      y,
      major,
      minor,
      cos: Math.cos(angle),
      sin: Math.sin(angle),
      kind,
      brightness,
    };
  }

  /** The nuclei of the squares that touch a rectangle of level 0, row by row. */
  *nucleiIn(left: number, top: number, right: number, bottom: number): Generator<Nucleus> {
    const square = (position: number, count: number): number =>
      clamp(Math.floor(position / this.settings.spacing), -1, count - 1);
    for (let row = Math.max(0, square(top, this.rows)); row <= square(bottom, this.rows); row++) {
      for (let column = Math.max(0, square(left, this.columns)); column <= square(right, this.columns); column++) {
        const nucleus = this.nucleusAt(column, row);
        if (nucleus) yield nucleus;
      }
    }
  }

  random(column: number, row: number, stream: number): number {
    return hash(hash(hash(Math.imul(this.settings.seed, 64) + stream) + column) + row) / 2 ** 32;
  }

  /** Smooth noise from 0 to 1, with features about `scale` across. */
  private noise(x: number, y: number, scale: number, stream: number): number {
    const [column, row] = [Math.floor(x / scale), Math.floor(y / scale)];
    const mix = (from: number, to: number, t: number): number => from + (to - from) * t * t * (3 - 2 * t);
    const along = (r: number): number =>
      mix(this.random(column, r, stream), this.random(column + 1, r, stream), x / scale - column);
    return mix(along(row), along(row + 1), y / scale - row);
  }
}
