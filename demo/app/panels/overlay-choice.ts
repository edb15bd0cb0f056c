import { measurementNames } from '../data/cells.js';
import { byId, setOptions, slider } from '../dom.js';
import { watch } from '../signal.js';
import { state, type OverlayMode } from '../state.js';

export function setUpOverlayChoice(): void {
  const [mode, measurement] = [byId<HTMLSelectElement>('overlay'), byId<HTMLSelectElement>('measurement')];
  let chosen: OverlayMode = 'class';
  const apply = (): void => {
    const hasClasses = state.cells.value?.hasClasses ?? false;
    for (const option of mode.options) option.disabled = option.value === 'class' && !hasClasses;
    state.overlay.set(chosen === 'class' && !hasClasses ? 'outlines' : chosen);
    mode.value = state.overlay.value;
    byId('measurement-field').hidden = chosen !== 'measurement';
  };
  mode.onchange = () => {
    chosen = mode.value as OverlayMode;
    state.preview.set(false);
    apply();
  };
  measurement.onchange = () => state.measurement.set(measurement.value);
  watch([state.cells], () => {
    setOptions(measurement, measurementNames(state.cells.value), 'area');
    state.measurement.set(measurement.value);
    apply();
  });
  const onInput = (percent: number): void => state.opacity.set(percent / 100);
  byId('opacity').append(
    slider('Opacity', { min: 0, max: 100, value: 100, format: (value) => `${value}%`, onInput }).row,
  );
}
