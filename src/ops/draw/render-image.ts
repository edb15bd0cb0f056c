import { checkInteger, checkOptions, invalidArgument } from '../../core/checks.js';
import { range } from '../../core/math.js';
import type { Context } from '../../runtime/context.js';
import type { ImageInput } from '../../runtime/image-input.js';
import { operate } from '../../runtime/work.js';
import { checkLimits, type Limits } from '../intensity/normalize.js';
import { moments } from '../intensity/statistics.js';
import type { Moments } from '../measure/sums.js';
import { PRIMARIES } from './backdrop.js';
import { checkColor, type Color } from './color.js';
import { paletteOf, type Colormap } from './colormaps.js';
import { Picture } from './picture.js';
import { shade } from './shade.js';

export interface ColormapOptions {
  colormap?: Colormap;
  /** The values at the colormap's two ends. Give them for tiles, so that all agree. */
  limits?: Limits;
}

export interface ChannelStyle {
  /** Default: this entry's position in the list. */
  channel?: number;
  /** Default: red, green, blue, cyan, magenta, yellow in turn; white for an image of one channel. */
  color?: Color;
  /** The values that become black and full colour. Default: the channel's minimum and maximum. Give them for tiles. */
  limits?: Limits;
}

function renderColormapped(
  ctx: Context,
  image: ImageInput,
  options: ColormapOptions,
  usual: Colormap,
  fit: (found: Moments) => Limits,
): Promise<Picture> {
  return operate(ctx, async (work) => {
    const { colormap = usual, limits: given } = checkOptions(options);
    const input = work.plane('image', image);
    const tint = paletteOf(colormap);
    const [low, high] = given ? checkLimits('limits', given) : fit((await moments(work, input))[0]);
    return new Picture(shade(work, input, [{ channel: 0, low, high, tint }]));
  });
}

/** One channel through a colormap: by default `magma`, from its minimum to its maximum. NaN is transparent. */
export function renderImage(ctx: Context, image: ImageInput, options: ColormapOptions = {}): Promise<Picture> {
  return renderColormapped(ctx, image, options, 'magma', ({ min, max }) => [min, max]);
}

/** Offset intensities through a colormap: by default `bwr`, from minus to plus one standard deviation. */
export function renderOffsetMap(ctx: Context, offsets: ImageInput, options: ColormapOptions = {}): Promise<Picture> {
  return renderColormapped(ctx, offsets, options, 'bwr', ({ std }) => [-(std || 1), std || 1]);
}

/** Adds the light of several channels, each in its own colour. By default all are shown; with none, it is black. */
export function blendChannels(
  ctx: Context,
  image: ImageInput,
  options: { channels?: readonly ChannelStyle[] } = {},
): Promise<Picture> {
  return operate(ctx, async (work) => {
    checkOptions(options);
    const input = work.input('image', image);
    const styles = options.channels ?? range(input.channels).map((): ChannelStyle => ({}));
    if (!Array.isArray(styles) || !styles.every((style) => typeof style === 'object' && style !== null))
      throw invalidArgument('channels', styles, 'a list of { channel, color, limits }');
    const defaults =
      input.channels === 1 ? [[1, 1, 1]] : [...PRIMARIES, ...PRIMARIES.map((color) => color.map((part) => 1 - part))];
    const checked = styles.map(({ channel: given, color, limits }: ChannelStyle, i) => {
      const channel = checkInteger(`channels[${i}].channel`, given ?? i, 0, input.channels - 1);
      const tint = checkColor(`channels[${i}].color`, color ?? defaults[channel % defaults.length]);
      return { channel, tint, limits: limits && checkLimits(`channels[${i}].limits`, limits) };
    });
    const found = checked.every(({ limits }) => limits) ? [] : await moments(work, input);
    const layers = checked.map(({ channel, tint, limits }) => {
      const [low, high] = limits ?? [found[channel].min, found[channel].max];
      return { channel, tint, low, high };
    });
    return new Picture(
      shade(work, input, layers.length > 0 ? layers : [{ channel: 0, low: 0, high: 1, tint: [0, 0, 0] }]),
    );
  });
}
