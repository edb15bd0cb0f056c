import type { Rect } from 'cytotile';
import { visibleRegion } from 'cytotile/openseadragon';
import { segmentation } from '../data/analysis.js';
import { DEFAULT_PARAMETERS, fitThreshold, nuclearChoices, type SegmentSettings } from '../data/segment.js';
import { byId, slider, type Slider } from '../dom.js';
import { formatShort } from '../format.js';
import { runJob, showProblem, updater } from '../jobs.js';
import { middleOf, roundDown } from '../numbers.js';
import { watch } from '../signal.js';
import { state } from '../state.js';
import { viewer } from '../view/viewer.js';

type Parameter = keyof SegmentSettings['parameters'];

const THRESHOLD_SIDE = 1024;

/** The parameter, its name on the page, its lowest and highest value, and what it does. */
const LENGTHS = [
  ['speckleRadius', 'Speckle radius', 1, 20, 'Foreground too thin for a disk of this radius is dropped'],
  ['minDistance', 'Cell spacing', 1, 60, 'The least distance between the centres of two cells'],
  ['peakRadius', 'Peak radius', 1, 30, 'A centre is the deepest point within this radius; raise it if cells are split'],
  ['dilation', 'Dilation', 0, 20, 'How far cells reach beyond their cores'],
] as const;

/** Atoms follow the settings by themselves. */
function showEffect(): void {
  if (state.overlay.value !== 'atoms') state.preview.set(true);
}

function change(parameter: Parameter, value: number): void {
  const settings = state.segmentation.value;
  if (!settings) return;
  state.segmentation.set({ ...settings, parameters: { ...settings.parameters, [parameter]: value } });
  showEffect();
}

function setUpSliders(): void {
  const threshold = slider('Threshold', {
    ...{ min: 0, max: 1, value: 0, title: 'Nuclei lie above this value', format: formatShort },
    onInput: (value) => change('threshold', value),
  });
  const sliders = new Map<Parameter, Slider>([['threshold', threshold]]);
  for (const [parameter, name, min, max, title] of LENGTHS) {
    const options = { min, max, title, value: DEFAULT_PARAMETERS[parameter], format: (value: number) => `${value} px` };
    sliders.set(parameter, slider(name, { ...options, onInput: (value) => change(parameter, value) }));
  }
  byId('sliders').append(...Array.from(sliders.values(), ({ row }) => row));
  watch([state.segmentation], () => {
    if (!state.segmentation.value) return;
    const {
      range: [low, high],
      parameters,
    } = state.segmentation.value;
    const step = Number(roundDown((high - low) / 100).toPrecision(1));
    Object.assign(threshold.input, {
      min: Number((step * Math.floor(low / step)).toPrecision(12)),
      max: high + step,
      step,
    });
    for (const [parameter, { set }] of sliders) set(parameters[parameter]);
  });
}

function setUpThreshold(): void {
  const nuclei = byId<HTMLSelectElement>('nuclei');
  byId('otsu').onclick = nuclei.onchange = updater(async (signal) => {
    const [shown, settings] = [state.shown.value, state.segmentation.value];
    if (!shown || !settings) return;
    const view = middleOf(visibleRegion(viewer), THRESHOLD_SIDE);
    const window = view.width * view.height > 0 ? view : shown.slide.start;
    const fitted = await fitThreshold(
      shown.ctx,
      shown.slide,
      { ...settings, choice: nuclei.selectedIndex },
      window,
      signal,
    );
    if (shown.slide !== state.slide.value) return;
    state.segmentation.set(fitted);
    showEffect();
  });
  watch([state.slide], () => {
    nuclei.replaceChildren(
      ...(state.slide.value ? nuclearChoices(state.slide.value) : []).map((name) => new Option(name)),
    );
    nuclei.selectedIndex = state.segmentation.value?.choice ?? 0;
  });
}

function run(region?: Rect): void {
  const [slide, settings] = [state.slide.value, state.segmentation.value];
  if (region && region.width * region.height === 0) return showProblem('No part of the image is in view. Press Fit.');
  if (slide && settings) runJob(segmentation(slide, settings, region));
}

export function setUpSegmentation(): void {
  setUpSliders();
  setUpThreshold();
  const preview = byId<HTMLInputElement>('preview');
  preview.onchange = () => state.preview.set(preview.checked);
  watch([state.preview], () => (preview.checked = state.preview.value));

  const [view, slide, region] = ['run-view', 'run-slide', 'run-region'].map(byId<HTMLButtonElement>);
  view.onclick = () => run(visibleRegion(viewer));
  slide.onclick = () => run();
  region.onclick = () => run(state.region.value ?? undefined);
  watch([state.shown, state.region], () => {
    view.disabled = slide.disabled = !state.shown.value;
    region.disabled = !state.region.value;
  });
}
