// The browser's side of end-to-end.mjs.
import { createContext, toTable } from 'cytotile';
import { MemorySink, openImage, readObjects, writeCsv } from 'cytotile/io';
import { measureSlide } from 'cytotile/slide';

export function addFilePicker() {
  document.body.append(Object.assign(document.createElement('input'), { type: 'file', multiple: true }));
}

export async function measureFiles() {
  const [slideFile, polygonFile] = document.querySelector('input').files;
  const marks = [performance.now()];
  const ctx = await createContext();
  const [image, { polygons }] = await Promise.all([openImage(slideFile), readObjects(polygonFile)]);
  marks.push(performance.now());
  const cells = await measureSlide(ctx, polygons, image);
  marks.push(performance.now());
  await writeCsv(new MemorySink(), await toTable(cells));
  marks.push(performance.now());
  ctx.dispose();
  const [opening, measuring, writing] = marks.slice(1).map((mark, i) => (mark - marks[i]) / 1000);
  const meanRed = cells.channels[0].mean.reduce((a, b) => a + b) / cells.count;
  return {
    backend: ctx.backend,
    cells: cells.count,
    meanRed,
    seconds: opening + measuring + writing,
    opening,
    measuring,
    writing,
  };
}
