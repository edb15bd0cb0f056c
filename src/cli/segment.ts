import { checkSize } from '../core/limits.js';
import { rectOf } from '../core/pixels.js';
import type { TileSource } from '../core/source.js';
import { writeGeoJson, writeOmeTiff } from '../io/index.js';
import { segmentLocal } from '../ops/segment/segment.js';
import type { Context } from '../runtime/context.js';
import { filterSlide, imageSource, readWindow, segmentSlide, vectorizeSlide } from '../slide/index.js';
import { UsageError } from './flags.js';
import { IMAGE_FLAGS, RUN_FLAGS, type Command, type Job } from './job.js';
import { TABLE_ENDINGS, writeMeasurements } from './measure.js';
import { chooseChannel } from './nuclear-channel.js';

async function findCells(
  { flags, slideOptions }: Job,
  ctx: Context,
  channel: TileSource,
): Promise<TileSource & { count: number }> {
  const parameters = {
    dilation: flags.number('dilation'),
    minDistance: flags.number('min-distance'),
    peakRadius: flags.number('peak-radius'),
    speckleRadius: flags.number('speckle-radius'),
  };
  const isLocal = flags.choice('method', ['global', 'local']) === 'local';
  const misplaced = (isLocal ? ['threshold', 'max-region-size', 'region'] : ['offset', 'block-size', 'step']).find(
    (name) => flags.has(name),
  );
  if (misplaced) throw new UsageError(`--${misplaced} goes with --method ${isLocal ? 'global' : 'local'}.`);
  if (!isLocal) {
    return segmentSlide(ctx, channel, {
      ...slideOptions,
      ...parameters,
      threshold: flags.number('threshold'),
      maxRegionSize: flags.number('max-region-size'),
    });
  }
  const [full] = channel.levels;
  checkSize('For --method local, the image', full.width, full.height);
  const pixels = await readWindow(
    ctx,
    channel,
    { ...rectOf(full), level: 0, signal: slideOptions.signal },
    slideOptions,
  );
  const local = { offset: flags.number('offset'), blockSize: flags.number('block-size'), step: flags.number('step') };
  const labels = await segmentLocal(ctx, pixels, { ...parameters, ...local });
  return Object.assign(imageSource(await labels.view(), { pixelSize: channel.pixelSize }), { count: labels.count });
}

export const segment: Command = {
  usage: 'segment <image> -o <labels.ome.tif, cells.geojson or cells.csv>',
  summary: 'Find the cells in one channel or stain',
  inputs: { min: 1 },
  flags: {
    output: ['FILE', 'Labels (.ome.tif), outlines (.geojson) or measurements (.csv, .parquet)'],
    channel: ['NAME', 'A name or index; in colour also haematoxylin, eosin or dab (default: the nuclear stain)'],
    stains: ['PRESET', 'Of a colour image: H&E (default) or H-DAB'],
    method: ['NAME', 'global (default), or local, for uneven backgrounds, up to 8192 × 8192'],
    threshold: ['VALUE', "Foreground lies above this (default: Otsu's over the whole slide)"],
    dilation: ['PIXELS', 'How far cells reach beyond their cores (default: 4)'],
    'min-distance': ['PIXELS', 'The least distance between two cells (default: 10)'],
    'peak-radius': ['PIXELS', 'A cell starts at the deepest point within this radius (default: 7)'],
    'speckle-radius': ['PIXELS', 'Foreground too thin for a disk of this radius is dropped (default: 4)'],
    'max-region-size': ['PIXELS', 'A solid region wider than this is an error (default: 2048)'],
    offset: ['VALUE', 'local: how far above the local median foreground lies (default: 0.01)'],
    'block-size': ['N', 'local: the window of the median, odd (default: 51)'],
    step: ['N', 'local: take the median over every N-th row and column (default: 1)'],
    'min-area': ['PIXELS', 'Drop smaller cells'],
    'max-area': ['PIXELS', 'Drop larger cells'],
    smooth: ['PIXELS', 'Smooth outlines over this radius'],
    median: [null, "Also measure each channel's median"],
    ...IMAGE_FLAGS,
    ...RUN_FLAGS,
  },
  async run(job) {
    const { flags, slideOptions, terminal } = job;
    const [path, ending] = await job.output(['.geojson', '.json', '.tif', '.tiff', ...TABLE_ENDINGS]);
    const [min, max, radius] = [flags.number('min-area'), flags.number('max-area'), flags.number('smooth')];
    const isTable = ending === '.csv' || ending === '.parquet';
    if (flags.has('smooth') && !ending.endsWith('json')) throw new UsageError('--smooth goes with -o cells.geojson.');
    if (flags.has('median') && !isTable) throw new UsageError('--median goes with -o cells.csv.');
    const [ctx, image] = [await job.context(), await job.image(flags.positionals)];
    let labels = await findCells(job, ctx, await chooseChannel(job, ctx, image));
    if (min !== undefined || max !== undefined)
      labels = await filterSlide(ctx, labels, { ...slideOptions, min, max, reindex: true });

    if (isTable) return void (await writeMeasurements(job, ctx, labels, image, [path, ending]));
    const { signal, onProgress } = slideOptions;
    if (ending.endsWith('json')) {
      const smooth = radius === undefined ? undefined : ({ method: 'gaussian', radius } as const);
      await writeGeoJson(path, vectorizeSlide(ctx, labels, { ...slideOptions, smooth, groupPieces: true }), { signal });
    } else {
      await writeOmeTiff(path, labels, { signal, onProgress });
    }
    terminal.note(`Wrote ${labels.count} cells to ${path}.`);
  },
};
