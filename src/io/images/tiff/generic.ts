import type { PlaneChoice } from '../image-file.js';
import { isChannelsLast, product } from '../metadata.js';
import { checkIndex, unsupported } from '../problems.js';
import type { Directory, TiffFile } from './directory.js';
import { lengthOf, pageIndices, taggedPixelSize, type Axes, type Layout } from './layout.js';
import { groupBySize } from './scanners.js';
import { COMPRESSION, TAG } from './tags.js';

const REDUCED = 1;
const TRANSPARENCY_MASK = 4;

/** Pages of one size are a stack. Smaller ones of the same shape are its levels, and any others are further series. */
export async function genericLayout(file: TiffFile, choice: PlaneChoice): Promise<Layout> {
  const pages = (await file.pages()).filter(
    (page, i) => i === 0 || !(page.integer(TAG.subfileType, 0) & TRANSPARENCY_MASK),
  );
  const series: Directory[][][] = [];
  for (const group of groupBySize(pages)) {
    const last = series.at(-1);
    if (last && isLevelOf(last[last.length - 1], group)) last.push(group);
    else series.push([group]);
  }
  checkIndex(file.name, 'series', choice.series, series.length);
  const levels = series[choice.series];
  const [first] = levels[0];
  const stated = await shapedAxes(first, choice);
  const statedPlanes = product(stated?.map(([, length]) => length) ?? []);
  // tifffile can leave out every page but the first, as ImageJ does.
  const isHeadless = pages.length === 1 && statedPlanes > 1 && first.integer(TAG.compression, 1) === COMPRESSION.none;
  const fits = stated && (isHeadless || statedPlanes === levels[0].length);
  const axes: Axes = fits ? stated : [[guessedLetter(first, choice), levels[0].length]];
  const indices = pageIndices(file.name, axes, choice);
  // tifffile stores booleans as white-is-zero, with true as 1.
  const keepsValues = !!stated && (await first.numbers(TAG.bitsPerSample)).every((bits) => bits === 1);
  return {
    format: 'tiff',
    sizeZ: lengthOf(axes, 'Z'),
    sizeT: lengthOf(axes, 'T'),
    seriesCount: series.length,
    levels: levels.map((group) =>
      indices.map((index) =>
        isHeadless ? { page: first, planesAhead: index, keepsValues } : { page: group[index], keepsValues },
      ),
    ),
    pixelSize: await taggedPixelSize(first),
  };
}

function isLevelOf(larger: Directory[], group: Directory[]): boolean {
  const [[above], [page]] = [larger, group];
  const isMarked = page.has(TAG.tileWidth) || (page.integer(TAG.subfileType, 0) & REDUCED) !== 0;
  // Levels may be padded to whole tiles.
  const slack = Math.max(2, page.integer(TAG.tileWidth, 0));
  const [across, down] = [page.width / above.width, page.height / above.height];
  const keepsShape = Math.abs(across - down) * Math.min(above.width, above.height) <= slack;
  return (
    isMarked &&
    keepsShape &&
    across <= 1 &&
    down <= 1 &&
    page.samples === above.samples &&
    group.length === larger.length
  );
}

function guessedLetter(page: Directory, { pages }: PlaneChoice): string {
  return pages ? pages[0].toUpperCase() : page.samples === 1 ? 'C' : 'Z';
}

/** The axes of the pages, from the JSON that tifffile writes. Unnamed ones are taken in the order T, Z, C. */
async function shapedAxes(page: Directory, choice: PlaneChoice): Promise<Axes | undefined> {
  const description = await page.text(TAG.description);
  if (!description.startsWith('{')) return undefined;
  let shape: unknown;
  let names: unknown;
  try {
    ({ shape, axes: names } = JSON.parse(description));
  } catch {
    return undefined;
  }
  if (
    !Array.isArray(shape) ||
    shape.length > 32 ||
    !shape.every((length) => Number.isSafeInteger(length) && length > 0)
  ) {
    return undefined;
  }
  const lengths: number[] = shape;
  const split = lengths.findLastIndex((_, i) => product(lengths.slice(i)) === page.width * page.height * page.samples);
  if (split < 0) return undefined;
  const letters = typeof names === 'string' && names.length === lengths.length ? names.toUpperCase() : '';
  const leading = lengths.slice(0, split).map((length, i): Axes[number] => [letters[i] ?? '', length]);
  const axes = leading.filter(([, length]) => length > 1);
  if (axes.some(([letter]) => letter === 'X' || letter === 'Y')) {
    throw unsupported(
      page.file.name,
      `has the axes ${letters}, so its pages are not pictures`,
      'Save it with the axes CYX',
    );
  }
  if (
    !letters &&
    !choice.pages &&
    split === 1 &&
    page.samples === 1 &&
    isChannelsLast(lengths) &&
    lengths[1] > 4 * lengths[2]
  ) {
    const problem = `has the shape ${lengths.join(' × ')} with a page for each row, as if its channels came last`;
    throw unsupported(
      page.file.name,
      problem,
      'Save it with the axes CYX, or say what its pages are with the option pages',
    );
  }
  for (const axis of axes) if (axis[0] === 'S') axis[0] = 'C';
  const guesses = [guessedLetter(page, choice), 'Z', 'T'];
  for (const axis of axes.toReversed()) {
    if (/[CZT]/.test(axis[0])) continue;
    axis[0] = guesses.find((guess) => axes.every(([letter]) => letter !== guess)) ?? 'T';
  }
  return axes;
}
