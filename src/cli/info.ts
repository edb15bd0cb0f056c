import { describeObjects, isImageFile, type ImageFile } from '../io/index.js';
import { slideMoments } from '../slide/index.js';
import { IMAGE_FLAGS, OBJECT_FLAGS, RUN_FLAGS, type Command, type Job } from './job.js';
import { oneLine } from './terminal.js';

async function describeImage(job: Job, image: ImageFile): Promise<object> {
  const { format, levels, channels, dtype, isRgb, sizeZ, sizeT, seriesCount, labelNames, associatedImages } = image;
  const stats = job.flags.has('stats') ? await slideMoments(await job.context(), image, job.slideOptions) : null;
  return {
    kind: 'image',
    format,
    levels: levels.map(({ width, height }) => ({ width, height })),
    channels,
    channelNames: image.channelNames ?? null,
    dtype,
    pixelSizeUm: image.pixelSize ?? null,
    isRgb,
    sizeZ,
    sizeT,
    seriesCount,
    labelNames,
    associatedImages,
    companions: image.companions,
    firstPlane: stats?.values.map(({ min, max, sum, mean, std }) => ({ min, max, sum, mean, std })),
  };
}

function inWords(value: unknown): string {
  if (value === null) return 'not stated';
  if (typeof value !== 'object') return String(value);
  if (Array.isArray(value)) return value.map(inWords).join(typeof value[0] === 'object' ? '; ' : ', ') || 'none';
  if ('width' in value && 'height' in value) return `${value.width} × ${value.height}`;
  return (
    Object.entries(value)
      .map(([key, each]) => `${key} ${inWords(each)}`)
      .join(', ') || 'none'
  );
}

export const info: Command = {
  usage: 'info <file>',
  summary: 'Describe an image or a file of objects',
  inputs: { min: 1, max: 1 },
  flags: {
    json: [null, 'Print JSON'],
    stats: [null, "Also read an image's pixels, for each channel's minimum, maximum, sum, mean and deviation"],
    ...IMAGE_FLAGS,
    ...OBJECT_FLAGS,
    ...RUN_FLAGS,
  },
  async run(job) {
    const [path] = job.flags.positionals;
    const facts = (await isImageFile(path))
      ? await describeImage(job, await job.open(path, { label: job.flags.text('label') }))
      : describeObjects(await job.objects(path, { keepUnit: true }));
    const lines = Object.entries(facts).filter(([, value]) => value !== undefined);
    job.terminal.clear();
    console.log(
      job.flags.has('json')
        ? JSON.stringify(facts, null, 2)
        : lines.map(([key, value]) => oneLine(`${key.padEnd(18)}${inWords(value)}`)).join('\n'),
    );
  },
};
