import { checkInteger, checkNumber, checkOptions } from '../../core/checks.js';
import { LabelMap } from '../../core/label-map.js';
import type { Context } from '../../runtime/context.js';
import type { ImageInput } from '../../runtime/image-input.js';
import { operate } from '../../runtime/work.js';
import { checkLimits, type Limits } from '../intensity/normalize.js';
import { moments } from '../intensity/statistics.js';
import { toLabels } from '../labels/label-input.js';
import { labelSet } from '../labels/labels.js';
import { MAX_LABEL } from '../polygons/feature-labels.js';
import { checkBackdrop, drawBackdrop, type Backdrop } from './backdrop.js';
import { contourMask, MAX_BORDER_RADIUS } from './borders.js';
import { OPAQUE_BLACK, packColor, type Color } from './color.js';
import { paletteOf, type Colormap } from './colormaps.js';
import { LabelColors } from './label-colors.js';
import { paint, type Coloring } from './paint.js';
import { Picture } from './picture.js';

export interface LabelStyle {
  /** One colour for all, or the result of `colorsByClass` or `colorsByValue`. Default: a colour from each label's hash. */
  color?: Color | LabelColors;
  /** Of the hash. Default 0. */
  seed?: number;
  /** Of the fill. Default 0.5. */
  opacity?: number;
  /** The width of an opaque outline inside each cell. Default 0. */
  outline?: number;
  /** Default: transparent, for a layer in a viewer. */
  image?: Backdrop;
}

export interface ColorizeOptions {
  /** Default `gist_rainbow`. */
  colormap?: Colormap;
  /** The labels at the colormap's two ends. Default: the image's lowest and highest. Give them for tiles. */
  limits?: Limits;
  /** Shuffle the colours with this seed. A label then has its colour in every tile, whatever else is there. */
  seed?: number;
}

export interface HighlightOptions {
  highlight: Iterable<number>;
  /** Default [1, 0.8, 0, 0.6]. */
  color?: Color;
  /** Default [0.2, 0.5, 1, 0.3]. */
  otherColor?: Color;
}

function coloringOf({ color, seed = 0 }: LabelStyle): Coloring {
  if (color instanceof LabelColors) return { map: color.map, others: 0 };
  return color
    ? { others: packColor('color', color) }
    : { palette: paletteOf('gist_rainbow'), seed: checkInteger('seed', seed) };
}

/** Cells filled and outlined, for viewers. A colour depends on the label alone, so it is the same at every zoom. */
export function renderLabels(ctx: Context, labels: ImageInput, style: LabelStyle = {}): Promise<Picture> {
  return operate(ctx, async (work) => {
    checkOptions(style);
    const opacity = checkNumber('opacity', style.opacity ?? 0.5, 0, 1);
    const outline = checkNumber('outline', style.outline ?? 0, 0, 2 * MAX_BORDER_RADIUS);
    const coloring = coloringOf(style);
    if (style.image) checkBackdrop(work, style.image);
    const input = await toLabels(work, 'labels', work.plane('labels', labels));
    const canvas = style.image ? await drawBackdrop(work, style.image, 'as is', input) : work.zeros('uint32', input);
    if (opacity > 0) paint(work, canvas, input, coloring, { opacity });
    if (outline > 0)
      paint(work, canvas, input, coloring, {
        mask: await contourMask(work, input, { radius: outline / 2, position: 'inner' }),
      });
    return new Picture(canvas);
  });
}

function spreadOver(colors: Uint32Array, [low, high]: Limits): Coloring {
  const starts = Array.from(colors, (_, entry) => Math.max(Math.ceil(low + (entry * (high - low || 256)) / 256), 0));
  // Entries that no label reaches repeat the last that one does.
  const last = Math.max(
    0,
    starts.findLastIndex((start) => start <= MAX_LABEL),
  );
  const reached = colors.map((_, entry) => colors[Math.min(entry, last)]);
  return { palette: Uint32Array.of(...reached, ...starts.map((start) => Math.min(start, MAX_LABEL))) };
}

/** Labels through a colormap, on black. */
export function colorizeLabels(ctx: Context, labels: ImageInput, options: ColorizeOptions = {}): Promise<Picture> {
  return operate(ctx, async (work) => {
    checkOptions(options);
    const palette = paletteOf(options.colormap ?? 'gist_rainbow');
    const seed = options.seed === undefined ? null : checkInteger('seed', options.seed);
    const limits = options.limits && checkLimits('limits', options.limits);
    const input = await toLabels(work, 'labels', work.plane('labels', labels));
    const ownRange = async (): Promise<Limits> => moments(work, input).then(([{ min, max }]) => [min, max]);
    const coloring = seed === null ? spreadOver(palette, limits ?? (await ownRange())) : { palette, seed };
    const canvas = work.zeros('uint32', input);
    paint(work, canvas, input, coloring, { background: OPAQUE_BLACK });
    return new Picture(canvas);
  });
}

/** Chosen labels in one colour and the others in another, blended over an image. */
export function highlightLabels(
  ctx: Context,
  image: Backdrop,
  labels: ImageInput,
  options: HighlightOptions,
): Promise<Picture> {
  return operate(ctx, async (work) => {
    const chosen = labelSet('highlight', options?.highlight).labels();
    const color = packColor('color', options.color ?? [1, 0.8, 0, 0.6]);
    const others = packColor('otherColor', options.otherColor ?? [0.2, 0.5, 1, 0.3]);
    checkBackdrop(work, image);
    const input = await toLabels(work, 'labels', work.plane('labels', labels));
    const canvas = await drawBackdrop(work, image, 'as is', input);
    paint(work, canvas, input, {
      map: LabelMap.from(
        chosen,
        chosen.map(() => color),
      ),
      others,
    });
    return new Picture(canvas);
  });
}
