import { blendChannels } from 'cytotile';
import { addLayer, type Layer, type TileRenderer } from 'cytotile/openseadragon';
import type { Slide } from '../data/slide.js';
import { showProblem, updater } from '../jobs.js';
import { clamp } from '../numbers.js';
import { watch } from '../signal.js';
import { state, viewWorkers } from '../state.js';
import { centreOf, lookAt, magnification, viewCentre, viewer } from './viewer.js';

function renderer(): TileRenderer {
  const channels = state.channels.value;
  return (ctx, tile) => blendChannels(ctx, tile, { channels });
}

/** 1:1, or more for an image that is smaller than the view. */
function firstMagnification({ source }: Slide): number {
  const [view, { width, height }] = [viewer.viewport.getContainerSize(), source.levels[0]];
  return clamp(Math.min(view.x / width, view.y / height), 1, 16);
}

export function setUpImageLayer(): void {
  let layer: Layer | undefined;
  const show = updater(async (signal) => {
    const [ctx, slide] = [state.ctx.value, state.slide.value];
    if (!ctx || !slide) return;
    const kept = state.shown.value?.slide === slide ? ([viewCentre(), magnification(false)] as const) : undefined;
    state.shown.set(null);
    layer = undefined;
    viewer.close();
    const onError = (error: unknown): void => void (signal.aborted || showProblem(error));
    layer = await addLayer(viewer, ctx, slide.source, {
      kind: 'image',
      render: renderer(),
      workers: viewWorkers,
      onError,
    });
    const [centre, scale] = kept ?? [centreOf(slide.start), firstMagnification(slide)];
    lookAt(centre, scale, true);
    if (slide === state.slide.value) state.shown.set({ ctx, slide });
  });
  watch([state.ctx, state.slide], show);
  watch([state.channels, state.shown], () => state.shown.value && layer?.setRenderer(renderer()));
}
