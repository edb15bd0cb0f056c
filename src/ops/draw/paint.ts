import paintKernel from '../../../shaders/draw/paint.wgsl';
import type { LabelMap } from '../../core/label-map.js';
import { countAtMost } from '../../core/math.js';
import { hash } from '../../core/random.js';
import type { KernelArguments } from '../../gpu/kernel.js';
import { Raster } from '../../runtime/raster.js';
import type { Work } from '../../runtime/work.js';
import { uploadLabelMap } from '../labels/label-input.js';
import { packColor, type Color } from './color.js';
import type { Canvas } from './shade.js';

/** How each label gets its packed colour. */
export type Coloring =
  /** From a map if it is there, or else `others`. */
  | { others: number; map?: LabelMap }
  /** From 256 colours by its hash. */
  | { palette: Uint32Array; seed: number }
  /** From 256 colours, followed by the lowest label of each. */
  | { palette: Uint32Array; seed?: undefined };

export interface PaintOptions {
  /** The packed colour of label 0. */
  background?: number;
  opacity?: number;
  /** Paint only where this is not 0. */
  mask?: Raster<'uint8'>;
}

const FULL_COVER = 4096;
/** Larger maps stay on the GPU for as long as the caller keeps them, so that a tile's cost does not grow with them. */
const MAX_UPLOADED_WORDS = 2 ** 16;
const residentMaps = new WeakMap<LabelMap, Raster>();

function mapArguments(work: Work, map: LabelMap): KernelArguments {
  if (map.entries.length <= MAX_UPLOADED_WORDS) return uploadLabelMap(work, map);
  let resident = residentMaps.get(map);
  if (resident?.engine !== work.engine) {
    resident = new Raster(work.engine, 'uint32', { width: map.entries.length, height: 1 }, 1, map.entries);
    residentMaps.set(map, resident);
  }
  return { label_map: resident.device(), map_shift: map.shift };
}

function colorOfLabel(coloring: Coloring, label: number): number {
  if ('others' in coloring) return coloring.map?.get(label, coloring.others) ?? coloring.others;
  const { palette, seed } = coloring;
  return palette[seed === undefined ? countAtMost(palette.subarray(257), label) : hash(label + hash(seed)) >>> 24];
}

function blend(over: number, cover: number, under: number): number {
  const overWeight = 255 * cover;
  const underWeight = (under >>> 24) * (FULL_COVER - cover);
  const total = overWeight + underWeight;
  let color = ((total + FULL_COVER / 2) / FULL_COVER) << 24;
  for (let shift = 0; shift < 24; shift += 8) {
    color |=
      ((((over >> shift) & 255) * overWeight + ((under >> shift) & 255) * underWeight + (total >> 1)) / total) << shift;
  }
  return color;
}

function paintCpu(
  canvas: Canvas,
  labels: Raster,
  coloring: Coloring,
  background: number,
  opacity: number,
  mask?: Uint8Array,
): void {
  const [colors, values] = [canvas.host(), labels.host()];
  for (let i = 0, label = -1, over = 0, cover = 0; i < colors.length; i++) {
    if (mask && mask[i] === 0) continue;
    if (values[i] !== label) {
      label = values[i];
      over = label === 0 ? background : colorOfLabel(coloring, label);
      cover = (((over >>> 24) * opacity + 127) / 255) | 0;
    }
    if (cover > 0) colors[i] = cover === FULL_COVER ? over : blend(over, cover, colors[i]);
  }
}

/** Lays each label's colour over the canvas. */
export function paint(
  work: Work,
  canvas: Canvas,
  labels: Raster,
  coloring: Coloring,
  options: PaintOptions = {},
): void {
  const { background = 0, mask } = options;
  const opacity = Math.round((options.opacity ?? 1) * FULL_COVER);
  if (!work.onGpu) return paintCpu(canvas, labels, coloring, background, opacity, mask?.host());
  const args =
    'others' in coloring
      ? { others: coloring.others, ...(coloring.map && mapArguments(work, coloring.map)) }
      : { palette: work.upload(coloring.palette), HASHED: coloring.seed !== undefined, salt: hash(coloring.seed ?? 0) };
  const arrays = { labels: labels.device(), mask: mask?.device(), result: canvas.device() };
  work.launch(paintKernel, canvas.length, { others: 0, salt: 0, ...args, ...arrays, background, opacity });
}

/** Lays one checked colour over the non-zero pixels of a mask. Its alpha is applied with more than 8 bits. */
export function paintMask(work: Work, canvas: Canvas, mask: Raster, color: Color, opacity = 1): void {
  paint(work, canvas, mask, { others: packColor('color', color.slice(0, 3)) }, { opacity: opacity * (color[3] ?? 1) });
}
