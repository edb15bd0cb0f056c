import { download, fileStem, removeOldScratchFiles, save } from '../data/download.js';
import { FORMATS, type Format } from '../data/exports.js';
import { byId, element } from '../dom.js';
import { runJob } from '../jobs.js';
import { watch } from '../signal.js';
import { context, state } from '../state.js';
import { snapshot } from '../view/snapshot.js';

function saveAs(format: Format): void {
  const [slide, cells] = [state.slide.value, state.cells.value];
  if (!slide || !cells) return;
  const result = { ctx: context(), slide, cells, cropSize: Number(byId<HTMLSelectElement>('crop-size').value) };
  const name = fileStem(slide.name) + format.suffix(result);
  runJob((job) => save(name, format.bytes(result), (to) => format.write(to, result, job)), { restartable: false });
}

export function setUpSaving(): void {
  const buttons = FORMATS.map((format) => element('button', { onclick: () => saveAs(format) }, `Save ${format.name}`));
  const picture = element('button', { className: 'wide' }, 'Save PNG of the view');
  picture.onclick = async () => download(await snapshot(), `${fileStem(state.slide.value?.name ?? '')}-view.png`);
  byId('saves').append(...buttons, picture);
  watch([state.cells, state.busy, state.shown], () => {
    for (const button of buttons) button.disabled = state.busy.value || !state.cells.value?.table.rowCount;
    picture.disabled = !state.shown.value;
  });
  // A private window has no such storage, and so nothing to remove.
  removeOldScratchFiles().catch(() => undefined);
}
