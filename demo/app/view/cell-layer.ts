import { addLayer, type Layer } from 'cytotile/openseadragon';
import { showProblem, updater } from '../jobs.js';
import { watch } from '../signal.js';
import { state, viewWorkers } from '../state.js';
import { showLegend, type Legend } from './legend.js';
import { overlayOf } from './overlays.js';
import { magnification, viewer } from './viewer.js';

/** From further away, a view of lazy labels would mean segmenting much of the slide again. */
const FARTHEST_LAZY_VIEW = 0.25;

export function setUpCellLayer(): void {
  let layer: Layer | undefined;
  let legend: Legend | undefined;
  let wasTooFar = false;
  const isTooFar = (): boolean =>
    Boolean(layer && state.cells.value?.isLazy) && Math.min(magnification(), magnification(false)) < FARTHEST_LAZY_VIEW;
  const applyVisibility = (): void => {
    wasTooFar = isTooFar();
    layer?.tiledImage.setOpacity(wasTooFar ? 0 : state.opacity.value);
    showLegend('cells', wasTooFar ? { title: 'Zoom in to see the cells' } : legend);
  };

  const rebuild = updater(async (signal) => {
    const [shown, cells] = [state.shown.value, state.preview.value ? null : state.cells.value];
    layer?.remove();
    layer = undefined;
    const overlay = shown && cells && overlayOf(shown.ctx, cells, state.overlay.value, state.measurement.value);
    legend = overlay?.legend;
    if (shown && overlay) {
      const { source, render } = overlay;
      const kind = source.dtype === 'float32' ? 'image' : 'labels';
      const onError = (error: unknown): void => void (signal.aborted || showProblem(error));
      layer = await addLayer(viewer, shown.ctx, source, {
        render,
        kind,
        halo: 2,
        opacity: 0,
        workers: viewWorkers,
        onError,
      });
    }
    applyVisibility();
  });
  watch([state.shown, state.cells, state.overlay, state.measurement, state.preview], rebuild);
  watch([state.opacity], applyVisibility);
  for (const event of ['zoom', 'viewport-change'] as const) {
    viewer.addHandler(event, () => void (isTooFar() !== wasTooFar && applyVisibility()));
  }
}
