// The jobs that end in a table of cells.
import type { Rect } from 'cytotile';
import type { ImageFileInput } from 'cytotile/io';
import { runJob, type Job, type JobBody } from '../jobs.js';
import { context, setCells, state } from '../state.js';
import { measureCells, type Outlined } from './cells.js';
import { readLabels, readOutlines, syntheticOutlines } from './outlines.js';
import { DEFAULT_PARAMETERS, fitThreshold, segmentCells, usualChoice, type SegmentSettings } from './segment.js';
import { closeSource, openSlide, type Slide, type SlideOrigin } from './slide.js';

/** An image, and the file that has its cells, if any. */
export interface Request {
  origin: SlideOrigin;
  objects?: Blob | URL;
  labels?: ImageFileInput;
}

let lastOpened: Request | undefined;
let opening: { request: Request; signal: AbortSignal } | undefined;

/** What is open, or will be in a moment. */
export function currentRequest(): Request | undefined {
  return opening && !opening.signal.aborted ? opening.request : lastOpened;
}

function analysis(slide: Slide, verb: string, outline: (job: Job) => Promise<[Outlined, number]>): JobBody {
  return async function repeat(job) {
    const [ctx, start] = [context(), performance.now()];
    const [outlined, progress] = await outline(job);
    const cells = await measureCells(ctx, slide, outlined, job, progress);
    job.signal.throwIfAborted();
    state.preview.set(false);
    setCells({ ...cells, verb, repeat, seconds: (performance.now() - start) / 1000 });
  };
}

export function segmentation(slide: Slide, settings: SegmentSettings, region?: Rect): JobBody {
  const [{ width, height }] = slide.source.levels;
  const part = region?.width === width && region.height === height ? undefined : region;
  return analysis(slide, 'segmented and measured', (job) => segmentCells(context(), slide, settings, part, job));
}

async function showSlide(origin: SlideOrigin, job: Job): Promise<Slide> {
  const previous = state.slide.value;
  if (previous?.origin === origin) return previous;
  const { signal } = job.step('Opening the image');
  const slide = await openSlide(origin, signal);
  const first = { choice: usualChoice(slide), parameters: DEFAULT_PARAMETERS };
  const settings = await fitThreshold(context(), slide, first, slide.start, signal);
  setCells(null);
  state.shown.set(null);
  state.region.set(null);
  state.preview.set(false);
  state.segmentation.set(settings);
  state.slide.set(slide);
  // After the watchers, which stop reading from it.
  if (previous) setTimeout(() => void closeSource(previous.source));
  return slide;
}

async function givenOutlines(slide: Slide, { origin, objects, labels }: Request, job: Job): Promise<Outlined | null> {
  const { source } = slide;
  if (objects) return readOutlines(context(), slide, objects, job);
  if (labels) return readLabels(slide, labels, { signal: job.signal });
  if ('polygons' in source) return syntheticOutlines(context(), source, slide);
  const [label] = source.labelNames;
  if (label === undefined || !('input' in origin)) return null;
  return readLabels(slide, origin.input, { ...origin.options, label, signal: job.signal });
}

/** Opens an image and measures the cells that come with it. If none do, it segments the first view. */
export function open(request: Request): void {
  runJob(async (job) => {
    const own = (opening = { request, signal: job.signal });
    const slide = await showSlide(request.origin, job).finally(() => opening === own && (opening = undefined));
    lastOpened = request;
    const outlined = await givenOutlines(slide, request, job);
    const settings = state.segmentation.value;
    if (outlined) await analysis(slide, 'measured', async () => [outlined, 0])(job);
    else if (settings) await segmentation(slide, settings, slide.start)(job);
  });
}
