import { writeCsv, writeParquet, type ImageFile } from '../io/index.js';
import type { Measurements } from '../ops/measure/measurements.js';
import { toTable } from '../ops/measure/to-table.js';
import type { Context } from '../runtime/context.js';
import { expandedSource, measureSlide, type SlideLabels } from '../slide/index.js';
import { isSource, toLabelSource } from '../slide/sources/polygon-source.js';
import { openCells } from './cells-input.js';
import { IMAGE_FLAGS, OBJECT_FLAGS, RUN_FLAGS, type Command, type Job } from './job.js';

export const TABLE_ENDINGS = ['.csv', '.parquet'] as const;

export async function writeMeasurements(
  job: Job,
  ctx: Context,
  labels: SlideLabels,
  image: ImageFile,
  [path, ending]: [string, string],
): Promise<Measurements> {
  const { flags, slideOptions, terminal } = job;
  const cells = await measureSlide(ctx, labels, image, { ...slideOptions, median: flags.has('median') });
  // With a region, most polygons without a pixel simply lie outside it.
  const uncovered = !slideOptions.region;
  const table = await toTable(cells, { channelNames: image.channelNames, pixelSize: image.pixelSize, uncovered });
  await (ending === '.parquet' ? writeParquet : writeCsv)(path, table, slideOptions);
  const empty = cells.uncovered.label.length;
  const fate = uncovered
    ? ', being outside the image, too small or under later ones; their rows have an area of 0'
    : ' of the region, and have no row';
  if (empty > 0) terminal.note(`${empty} polygons cover no pixel${fate}.`);
  terminal.note(`Wrote ${table.rowCount} rows to ${path}.`);
  return cells;
}

/** A cell fills a good part of its box. */
function isScattered({ count, area, minX, minY, maxX, maxY }: Measurements): boolean {
  const sparse = area.filter((pixels, row) => 5 * pixels < (maxX[row] - minX[row]) * (maxY[row] - minY[row]));
  return 2 * sparse.length > count;
}

export const measure: Command = {
  usage: 'measure <image> <polygons or label image> -o <cells.csv>',
  summary: "Measure each cell's shape and intensities",
  inputs: { min: 2 },
  flags: {
    output: ['FILE', 'The table to write: .csv or .parquet'],
    median: [null, "Also give each channel's median"],
    expand: ['PIXELS', 'Grow the cells by this distance first, without overlaps'],
    nuclei: [null, 'Measure the nuclei of QuPath cells rather than their outlines'],
    ...IMAGE_FLAGS,
    ...OBJECT_FLAGS,
    ...RUN_FLAGS,
  },
  async run(job) {
    const { positionals } = job.flags;
    const [imagePaths, labelPath] = [positionals.slice(0, -1), positionals[positionals.length - 1]];
    const distance = job.flags.number('expand');
    const output = await job.output(TABLE_ENDINGS);
    const [ctx, image] = [await job.context(), await job.image(imagePaths)];
    const given = await openCells(job, labelPath, image);
    const labels = toLabelSource(ctx, labelPath, given, image);
    const cells = await writeMeasurements(
      job,
      ctx,
      distance === undefined ? labels : expandedSource(ctx, labels, { distance }),
      image,
      output,
    );
    if (isSource(given) && isScattered(cells)) {
      const question = 'Is it an image, or a mask of 0 and 255, in place of a number for each cell?';
      job.terminal.note(`Most labels of ${labelPath} are scattered pixels. ${question}`);
    }
  },
};
