import { checkOptions } from '../../core/checks.js';
import { CytotileError } from '../../core/errors.js';
import { LIMITS } from '../../core/limits.js';
import { range } from '../../core/math.js';
import { rectOf } from '../../core/pixels.js';
import type { Context } from '../../runtime/context.js';
import type { ImageInput } from '../../runtime/image-input.js';
import type { Raster } from '../../runtime/raster.js';
import { checkSameSize, operate, type Work } from '../../runtime/work.js';
import { selectChannels } from '../intensity/channels.js';
import { toLabels } from '../labels/label-input.js';
import { measure } from '../measure/measure.js';
import { extractCpu } from './extract.cpu.js';
import { extractGpu } from './extract.gpu.js';
import { checkFormat, checkMaskCount, chooseCells, listIds, windowsOf } from './plan.js';
import type { CellChoice, ExtractOptions, WindowFormat, Windows } from './plan.js';

export interface ExtractedCells extends CellChoice {
  /** size × size planes: for each cell in the order of `label`, its masks and then the image's channels. */
  cells: Raster<'float32'>;
  /** Planes a cell. */
  planes: number;
}

/** Cuts given windows. Each channel of each of `masks` is one mask. */
export async function cutWindows(
  work: Work,
  image: Raster,
  masks: Raster<'uint32'>[],
  windows: Windows,
  format: WindowFormat,
): Promise<Raster<'float32'>> {
  const { size } = format;
  const each = <T>(plane: (mask: Raster<'uint32'>, channel: number) => T): T[] =>
    masks.flatMap((mask) => range(mask.channels).map((c) => plane(mask, c)));
  const planes = (windows.length / 3) * (each(() => 0).length + image.channels);
  if (planes * size * size > LIMITS.samples) {
    const found = `${windows.length / 3} cells of size ${size} are more than the ${LIMITS.samples} values of one result`;
    throw new CytotileError('limit-exceeded', `${found}. Use extractSlideCells, which gives them in batches.`);
  }
  const cells = work.raster('float32', { width: size, height: size }, planes);
  const { data } = cells.pixels();
  if (work.onGpu)
    await extractGpu(
      work,
      image,
      each((mask, c) => mask.device(c)),
      windows,
      format,
      data,
    );
  else
    extractCpu(
      work,
      image,
      each((mask, c) => mask.host(c)),
      windows,
      format,
      data,
    );
  return cells;
}

/**
 * One small picture of every cell, centred on its centroid in the first mask. `masks` is one or two label images that
 * share labels, as a list or as channels. Each mask is filled and softened; the channels are multiplied by the last.
 */
export function extractCells(
  ctx: Context,
  image: ImageInput,
  masks: ImageInput | readonly ImageInput[],
  options: ExtractOptions = {},
): Promise<ExtractedCells> {
  return operate(ctx, async (work) => {
    checkOptions(options);
    const input = work.input('image', image);
    const given = (Array.isArray(masks) ? masks : [masks]).map((mask) => work.input('masks', mask));
    const maskCount = given.reduce((count, { channels }) => count + channels, 0);
    checkMaskCount(maskCount);
    for (const mask of given) checkSameSize('image', input, 'masks', mask);
    const format = checkFormat(options);
    const ids = options.ids === undefined ? undefined : listIds(options.ids);
    const labels: Raster<'uint32'>[] = [];
    for (const mask of given) labels.push(await toLabels(work, 'masks', mask));
    const first = labels[0].channels === 1 ? labels[0] : await selectChannels(work, labels[0], [0]);
    const choice = chooseCells(await measure(work, first), rectOf(input), format.size, { ...options, ids });
    const cells = await cutWindows(work, input, labels, windowsOf(choice, format.size), format);
    return { ...choice, cells, planes: maskCount + input.channels };
  });
}
