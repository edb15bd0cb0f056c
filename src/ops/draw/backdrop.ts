import { CytotileError } from '../../core/errors.js';
import type { Size } from '../../core/pixels.js';
import type { ImageInput } from '../../runtime/image-input.js';
import type { Raster } from '../../runtime/raster.js';
import { checkSameSize, type Work } from '../../runtime/work.js';
import { upload } from '../intensity/channels.js';
import { fullScale } from '../intensity/mix-colors.js';
import { enhanceContrast } from '../intensity/normalize.js';
import { moments } from '../intensity/statistics.js';
import type { Color } from './color.js';
import { Picture } from './picture.js';
import { shade, type Canvas } from './shade.js';

/** What to draw over: another picture, or a grey or RGB image from 0 to 1, or for integers, to the type's maximum. */
export type Backdrop = ImageInput | Picture;

/** `peak` divides by the image's maximum; `enhance` does so after `enhanceContrast`. */
export type Exposure = 'as is' | 'peak' | 'enhance';

const WHITE = [1, 1, 1];
export const PRIMARIES: readonly Color[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** Also keeps the backdrop alive until the operation ends, so it comes before the first wait. */
export function checkBackdrop(work: Work, backdrop: Backdrop, labels?: Size): Raster {
  const image = work.input('image', backdrop instanceof Picture ? backdrop.raster : backdrop);
  if (labels) checkSameSize('image', image, 'labels', labels);
  if ([1, 3, 4].includes(image.channels)) return image;
  throw new CytotileError(
    'invalid-image',
    `image has ${image.channels} channels; it must be grey or RGB. Use blendChannels first.`,
  );
}

/** A new canvas that shows the backdrop, which must have the size of `labels` if that is given. */
export async function drawBackdrop(work: Work, backdrop: Backdrop, exposure: Exposure, labels?: Size): Promise<Canvas> {
  const given = checkBackdrop(work, backdrop, labels);
  if (backdrop instanceof Picture) return (await upload(work, given)) as Canvas;
  const image = exposure === 'enhance' ? await enhanceContrast(work, given) : given;
  const tints = image.channels === 1 ? [WHITE] : PRIMARIES;
  // After enhancing, the maximum is 1, or 0 if the image is flat.
  const peaks =
    exposure === 'peak'
      ? (await moments(work, image)).slice(0, 3).map(({ max }) => max || 0)
      : [fullScale(image.dtype)];
  return shade(
    work,
    image,
    tints.map((tint, channel) => ({ channel, low: 0, high: Math.max(0, ...peaks), tint })),
  );
}
