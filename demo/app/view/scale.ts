// The scale bar, and the position under the pointer.
import { byId } from '../dom.js';
import { formatCount, formatShort } from '../format.js';
import { roundDown } from '../numbers.js';
import { watch } from '../signal.js';
import { state } from '../state.js';
import { magnification, toSlide, viewer } from './viewer.js';

const LONGEST_BAR = 120;

/** A round length, and how many CSS pixels it takes. */
export function scaleBar(): { text: string; width: number } {
  const micrometres = state.slide.value?.source.pixelSize?.x;
  const perPixel = (micrometres ?? 1) / magnification();
  const length = roundDown(LONGEST_BAR * perPixel * (1 + 1e-9));
  const metric = length < 1000 ? `${formatShort(length)} µm` : `${formatShort(length / 1000)} mm`;
  return { text: micrometres ? metric : `${formatCount(length)} px`, width: length / perPixel };
}

export function setUpScale(): void {
  const update = (): void => {
    byId('scale').hidden = !state.shown.value;
    const { text, width } = scaleBar();
    byId('scale-text').textContent = text;
    byId('scale-line').style.width = `${width}px`;
  };
  viewer.addHandler('viewport-change', update);
  watch([state.shown], update);

  const [stage, position] = [byId('viewer'), byId('position')];
  stage.onpointerleave = () => (position.hidden = true);
  stage.onpointermove = ({ clientX, clientY }) => {
    const corner = stage.getBoundingClientRect();
    const { x, y } = toSlide({ x: clientX - corner.x, y: clientY - corner.y });
    const size = state.shown.value?.slide.source.levels[0];
    position.hidden = !size || x < 0 || y < 0 || x >= size.width || y >= size.height;
    position.textContent = `x ${Math.floor(x)}, y ${Math.floor(y)}`;
  };
}
