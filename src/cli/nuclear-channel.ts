// Which channel or stain of an image `segment` looks for cells in.
import { CytotileError } from '../core/errors.js';
import type { TileSource } from '../core/source.js';
import type { ImageFile } from '../io/index.js';
import type { Context } from '../runtime/context.js';
import { channelSource, slideQuantiles, stainSource } from '../slide/index.js';
import { UsageError } from './flags.js';
import type { Job } from './job.js';

const STAINS = [
  { name: 'haematoxylin', pattern: /^(ha?ematoxylin|h)$/i, stains: undefined, channel: 0 },
  { name: 'eosin', pattern: /^eosin$/i, stains: 'H&E', channel: 1 },
  { name: 'DAB', pattern: /^dab$/i, stains: 'H-DAB', channel: 1 },
] as const;

/** Of the middle of an image without a pyramid, by which it is judged. */
const SAMPLE_SIDE = 2048;
/** A tenth of even the densest stained tissue is brighter than this in every colour. */
const DARKEST_BRIGHTFIELD = 80;
const BLUE = 2;

/** Writers tag any three channels as colour, or fail to, so the pixels decide whether this is stained tissue. */
async function judgeColors(
  job: Job,
  ctx: Context,
  image: ImageFile,
): Promise<{ isBrightfield: boolean; hasBlue: boolean }> {
  const [{ width, height }] = image.levels;
  const start = (length: number): number => Math.max(0, (length - SAMPLE_SIDE) >> 1);
  const middle = { x: start(width), y: start(height), width: SAMPLE_SIDE, height: SAMPLE_SIDE };
  const options = { ...job.slideOptions, estimate: true, region: image.levels.length > 1 ? undefined : middle };
  const { values } = await slideQuantiles(ctx, image, [0.001, 0.5, 0.9, 0.999], options);
  const colors = values.slice(0, 3);
  // Deeper pixels have no known white, but stains leave a long tail of dark values, and dyes one of bright values.
  const darkTail = colors.reduce((sum, [low, median, , high]) => sum + (median - low) - (high - median), 0);
  return {
    isBrightfield: image.dtype === 'uint8' ? colors.every(([, , most]) => most > DARKEST_BRIGHTFIELD) : darkTail > 0,
    hasBlue: colors[BLUE][3] > colors[BLUE][0],
  };
}

/** By default haematoxylin in stained tissue; else DAPI or Hoechst, the blue of a colour picture, or channel 0. */
async function usualChannel(job: Job, ctx: Context, image: ImageFile): Promise<string> {
  const { channels, channelNames, dtype, isRgb } = image;
  if (job.flags.has('stains')) return STAINS[0].name;
  if (isRgb || (channels === 3 && dtype === 'uint8' && !channelNames)) {
    const { isBrightfield, hasBlue } = await judgeColors(job, ctx, image);
    if (isBrightfield) return STAINS[0].name;
    job.terminal.note(`${image.name} has a dark background, so it is taken for fluorescence.`);
    if (isRgb && dtype === 'uint8' && hasBlue) return String(BLUE);
  }
  return channelNames?.find((name) => /dapi|hoechst/i.test(name)) ?? channelNames?.[0] ?? '0';
}

function findChannel({ channels, channelNames = [] }: ImageFile, wanted: string): number | undefined {
  const exact = channelNames.indexOf(wanted);
  const named = exact >= 0 ? exact : channelNames.findIndex((each) => each.toLowerCase() === wanted.toLowerCase());
  if (named >= 0) return named;
  return /^\d+$/.test(wanted) && Number(wanted) < channels ? Number(wanted) : undefined;
}

export async function chooseChannel(job: Job, ctx: Context, image: ImageFile): Promise<TileSource> {
  const { flags, terminal, slideOptions } = job;
  const { channels, channelNames, name } = image;
  const preset = flags.choice('stains', ['H&E', 'H-DAB']);
  const wanted = flags.text('channel') ?? (await usualChannel(job, ctx, image));
  const channel = findChannel(image, wanted);
  if (channel !== undefined) {
    if (preset) throw new UsageError(`--stains goes with a stain, but --channel names channel ${channel}.`);
    if (channels > 1) terminal.note(`Segmenting channel ${channelNames?.[channel] ?? channel}.`);
    return channelSource(ctx, image, [channel], slideOptions);
  }
  const stain = channels === 3 || channels === 4 ? STAINS.find(({ pattern }) => pattern.test(wanted)) : undefined;
  if (!stain) {
    const found = `${name} has the channels 0 to ${channels - 1}${channelNames ? ` (${channelNames.join(', ')})` : ''}`;
    const asked = flags.has('channel') ? `--channel is "${wanted}"` : '--stains needs a colour image';
    throw new CytotileError('invalid-argument', `${asked}, but ${found}.`);
  }
  if (preset && stain.stains && preset !== stain.stains) throw new UsageError(`${preset} has no ${stain.name}.`);
  terminal.note(`Segmenting the ${stain.name} stain.`);
  return channelSource(ctx, stainSource(ctx, image, { stains: stain.stains ?? preset }), [stain.channel], slideOptions);
}
