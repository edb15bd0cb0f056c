import { writeH5sc } from '../io/index.js';
import { extractSlideCells } from '../slide/index.js';
import { openCells } from './cells-input.js';
import { IMAGE_FLAGS, OBJECT_FLAGS, RUN_FLAGS, type Command } from './job.js';

const MAX_LISTED = 20;

export const extract: Command = {
  usage: 'extract <image> <polygons or label image> -o <cells.h5sc>',
  summary: "Cut a small picture of every cell, into scPortrait's format",
  inputs: { min: 2 },
  flags: {
    output: ['FILE', 'The file to write: .h5sc'],
    size: ['N', 'The side of a picture, even (default: 128)'],
    cytosol: ['FILE', 'A second mask with the same ids; the channels are then cut to this one'],
    nuclei: [null, 'Take the nuclei of QuPath cells rather than their outlines'],
    normalize: ['LOW,HIGH', 'The quantiles to scale each channel of each cell between (default: 0.001,0.999)'],
    'no-normalize': [null, "Divide by the pixel type's maximum instead"],
    pad: [null, 'Extract cells near the border too, with zeros beyond it'],
    sample: ['N', 'Only N cells, drawn at random'],
    seed: ['N', 'Of the sample (default: 42)'],
    ids: ['LIST', 'Only these cells, by the column id of measure, such as 3,17,40'],
    compression: ['NAME', 'lzf (default), gzip or none'],
    'batch-size': ['N', 'The most cells in a batch (default: 1000)'],
    'batches-in-flight': ['N', 'How many at once (default: what --memory allows)'],
    'flush-every': ['N', 'Hand the file to the disk after every N batches (default: at the end)'],
    ...IMAGE_FLAGS,
    ...OBJECT_FLAGS,
    ...RUN_FLAGS,
  },
  async run(job) {
    const { flags, slideOptions, terminal, signal } = job;
    const [imagePaths, labelPath] = [flags.positionals.slice(0, -1), flags.positionals[flags.positionals.length - 1]];
    const options = {
      size: flags.number('size'),
      normalize: flags.has('no-normalize') ? false : (flags.numbers('normalize', 2) as [number, number] | undefined),
      pad: flags.has('pad'),
      sample: flags.number('sample'),
      seed: flags.number('seed'),
      ids: flags.list('ids'),
      maxBatchSize: flags.number('batch-size'),
      batchesInFlight: flags.number('batches-in-flight'),
    };
    const writing = {
      compression: flags.choice('compression', ['lzf', 'gzip', 'none']),
      flushEvery: flags.number('flush-every'),
      signal,
    };
    const [path] = await job.output(['.h5sc', '.h5ad', '.h5']);
    const [ctx, image] = [await job.context(), await job.image(imagePaths)];
    const masks = [await openCells(job, labelPath, image)];
    const cytosol = flags.text('cytosol');
    if (cytosol) masks.push(await openCells(job, cytosol, image, false));

    const cells = await extractSlideCells(ctx, image, masks, { ...slideOptions, ...options });
    await writeH5sc(path, cells, writing);
    const { label, skipped, uncovered, unpaired } = cells.layout;
    if (skipped.length > 0) {
      const listed = `${skipped.slice(0, MAX_LISTED).join(', ')}${skipped.length > MAX_LISTED ? ', …' : ''}`;
      terminal.note(`Skipped ${skipped.length} cells too near the border, which --pad would keep: ${listed}.`);
    }
    if (unpaired.length > 0)
      terminal.note(`${unpaired.length} cells have no pixel in ${cytosol}, so their channels are blank.`);
    if (uncovered.length > 0) terminal.note(`${uncovered.length} polygons cover no pixel.`);
    terminal.note(`Wrote ${label.length} cells to ${path}.`);
  },
};
