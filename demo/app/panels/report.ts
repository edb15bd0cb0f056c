// The result in words.
import { boxOf, nameOfCell } from '../data/cells.js';
import { byId } from '../dom.js';
import { formatCount, formatDuration } from '../format.js';
import { watch } from '../signal.js';
import { NO_ROW, state } from '../state.js';

export function setUpReport(): void {
  watch([state.cells, state.busy, state.notice], () => {
    const cells = state.cells.value;
    const idle =
      state.busy.value || !state.ctx.value ? 'Working…' : 'No cells yet. Segment the image, or open its outlines.';
    byId('summary').textContent = cells
      ? `${formatCount(cells.count, 'cell')} ${cells.verb} in ${formatDuration(cells.seconds)} on the ${cells.backend.toUpperCase()}.`
      : idle;
    byId('notes').textContent = cells?.notes.join(' ') ?? '';
    byId('row-count').textContent = cells ? formatCount(cells.table.rowCount, 'row') : '';
    byId('notice').hidden = !state.notice.value;
    byId('notice-text').textContent = state.notice.value;
  });
  byId('notice-close').onclick = () => state.notice.set('');
  watch([state.cells, state.selected], () => {
    const [cells, row] = [state.cells.value, state.selected.value];
    let text = cells?.count ? 'Click a cell or a row to find the other.' : '';
    if (cells && row !== NO_ROW)
      text = `${nameOfCell(cells, row)} ${boxOf(cells, row) ? 'is selected' : 'covers no pixel'}.`;
    byId('selection').textContent = text;
  });
}
