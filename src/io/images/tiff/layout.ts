import type { PixelSize } from '../../../core/source.js';
import type { ImageDetails, PlaneChoice } from '../image-file.js';
import { pixelSizeFromResolution } from '../metadata.js';
import { checkIndex, checkLimit, damaged, IMAGE_LIMITS } from '../problems.js';
import type { Directory, TiffFile } from './directory.js';
import type { PageOptions } from './page.js';
import { TAG } from './tags.js';

/** A page that holds one channel of the chosen plane, or several as its samples. */
export interface Plane extends PageOptions {
  page: Directory;
}

/** What a dialect of TIFF makes of the pages. */
export interface Layout extends Pick<
  ImageDetails,
  'format' | 'sizeZ' | 'sizeT' | 'pixelSize' | 'associatedImages' | 'companions'
> {
  seriesCount: number;
  /** The planes of each level, in the order of the channels. SubIFDs are not listed. */
  levels: Plane[][];
  names?: readonly unknown[];
}

/** Axes of pages with their lengths, the slowest first: C, Z, T, or S for the series. */
export type Axes = [letter: string, length: number][];

export function lengthOf(axes: Axes, letter: string): number {
  return axes.reduce((total, [each, length]) => total * (each === letter ? length : 1), 1);
}

/** The index of the page of each channel, in the chosen plane. Axes that share a letter count as one. */
export function pageIndices(name: string, axes: Axes, { z, t }: PlaneChoice, series = 0): number[] {
  if (!axes.every(([, length]) => Number.isSafeInteger(length) && length > 0)) {
    throw damaged(name, 'its metadata gives an invalid number of channels, slices or frames');
  }
  checkIndex(name, 'z', z, lengthOf(axes, 'Z'));
  checkIndex(name, 't', t, lengthOf(axes, 'T'));
  checkIndex(name, 'series', series, lengthOf(axes, 'S'));
  checkLimit(name, 'channels', lengthOf(axes, 'C'), IMAGE_LIMITS.channels);
  return Array.from({ length: lengthOf(axes, 'C') }, (_, channel) => {
    const rest: Record<string, number> = { C: channel, Z: z, T: t, S: series };
    let index = 0;
    let stride = 1;
    for (const [letter, length] of axes.toReversed()) {
      index += (rest[letter] % length) * stride;
      rest[letter] = Math.floor(rest[letter] / length);
      stride *= length;
    }
    return index;
  });
}

export async function pagesAt(file: TiffFile, indices: readonly number[]): Promise<Directory[]> {
  const needed = Math.max(...indices) + 1;
  const pages = await file.pages(needed);
  if (pages.length < needed)
    throw damaged(file.name, `its metadata calls for ${needed} pages, and it has ${pages.length}`);
  return indices.map((index) => pages[index]);
}

/** Pixels a unit, across and down. */
export async function resolutionOf(page: Directory): Promise<[number, number]> {
  const [[x], [y]] = await Promise.all([page.numbers(TAG.xResolution), page.numbers(TAG.yResolution)]);
  return [x, y];
}

export async function taggedPixelSize(page: Directory): Promise<PixelSize | undefined> {
  // Units 4 and 5 are tifffile's.
  const unit = ['', '', 'in', 'cm', 'mm', 'um'][page.integer(TAG.resolutionUnit, 2)];
  return pixelSizeFromResolution(...(await resolutionOf(page)), unit);
}
