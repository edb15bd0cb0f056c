import { writeCsv, writeParquet, type ImageFile } from '../io/index.js';
import { toTable } from '../ops/measure/to-table.js';
import type { Context } from '../runtime/context.js';
import { expandedSource, measureSlide, type SlideLabels } from '../slide/index.js';
import { toLabelSource } from '../slide/sources/polygon-source.js';
import { IMAGE_FLAGS, OBJECT_FLAGS, RUN_FLAGS, type Command, type Job } from './job.js';

export const TABLE_ENDINGS = ['.csv', '.parquet'] as const;

export async function writeMeasurements(
  job: Job,
  ctx: Context,
  labels: SlideLabels,
  image: ImageFile,
  [path, ending]: [string, string],
): Promise<void> {
  const { flags, slideOptions, terminal } = job;
  const cells = await measureSlide(ctx, labels, image, { ...slideOptions, median: flags.has('median') });
  // With a region, most polygons without a pixel simply lie outside it.
  const uncovered = !slideOptions.region;
  const table = toTable(cells, { channelNames: image.channelNames, pixelSize: image.pixelSize, uncovered });
  await (ending === '.parquet' ? writeParquet : writeCsv)(path, table, slideOptions);
  const empty = cells.uncovered.label.length;
  if (empty > 0)
    terminal.note(
      `${empty} polygons cover no pixel${uncovered ? '; their rows have an area of 0' : ' of the region, and have no row'}.`,
    );
  terminal.note(`Wrote ${table.rowCount} rows to ${path}.`);
}

export const measure: Command = {
  usage: 'measure <image> <polygons or label image> -o <cells.csv>',
  summary: "Measure each cell's shape and intensities",
  inputs: 2,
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
    const [imagePath, labelPath] = job.flags.positionals;
    const distance = job.flags.number('expand');
    const output = await job.output(TABLE_ENDINGS);
    const [ctx, image] = [await job.context(), await job.image(imagePath)];
    const labels = toLabelSource(ctx, labelPath, await job.labels(labelPath, image), image);
    await writeMeasurements(
      job,
      ctx,
      distance === undefined ? labels : expandedSource(ctx, labels, { distance }),
      image,
      output,
    );
  },
};
