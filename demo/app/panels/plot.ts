// A histogram of one measurement or a scatter plot of two. A click goes to the nearest cell.
import { column, measurementNames, type Cells } from '../data/cells.js';
import { byId, freshPen, pen, setOptions, themeColor, toHex } from '../dom.js';
import { formatCount } from '../format.js';
import { letPageBreathe, updater } from '../jobs.js';
import { histogram } from '../numbers.js';
import { watch } from '../signal.js';
import { NO_ROW, state } from '../state.js';
import { colorsOfClasses } from '../view/overlays.js';
import { goToRow } from '../view/picking.js';
import { createAxis, drawAxes, extentOf, type Axis } from './axes.js';

/** Where each row lies on the canvas. In a histogram, rows have no y. */
interface Plot {
  rowCount: number;
  x(row: number): number;
  y?(row: number): number;
  yAxis: Axis;
  /** The plot without the mark of the selected cell. */
  picture?: ImageData;
}

const HISTOGRAM = 'histogram';
const BINS = 40;
const MOST_POINTS = 20_000;

const canvas = byId<HTMLCanvasElement>('plot');
const [xChoice, yChoice] = ['plot-x', 'plot-y'].map(byId<HTMLSelectElement>);

function drawHistogram(out: CanvasRenderingContext2D, values: Float64Array, xAxis: Axis): Plot {
  const counts = histogram(values, [xAxis.low, xAxis.high], BINS);
  const yAxis = createAxis(canvas, 'y', 'cells', [0, Math.max(...counts, 2)]);
  drawAxes(out, xAxis, yAxis);
  const [left, bottom] = [xAxis.place(xAxis.low), yAxis.place(0)];
  const width = (xAxis.place(xAxis.high) - left) / BINS;
  out.fillStyle = themeColor('accent');
  counts.forEach((count, bin) => {
    if (count > 0) out.fillRect(left + bin * width, bottom, width - 0.7, Math.min(-1, yAxis.place(count) - bottom));
  });
  canvas.ariaLabel = `Histogram of ${xAxis.name}`;
  return { rowCount: values.length, x: (row) => xAxis.place(values[row]), yAxis };
}

function drawScatter(out: CanvasRenderingContext2D, cells: Cells, xs: Float64Array, xAxis: Axis): Plot {
  const ys = column(cells, yChoice.value);
  const yAxis = createAxis(canvas, 'y', yChoice.value, extentOf(ys));
  const step = Math.max(1, Math.ceil(xs.length / MOST_POINTS));
  drawAxes(out, step > 1 ? { ...xAxis, name: `${xAxis.name} (1 cell in ${formatCount(step)} drawn)` } : xAxis, yAxis);
  const plot = {
    rowCount: xs.length,
    x: (row: number) => xAxis.place(xs[row]),
    y: (row: number) => yAxis.place(ys[row]),
    yAxis,
  };
  const classes = column<(string | null)[]>(cells, 'class');
  const colors = new Map(
    cells.hasClasses ? colorsOfClasses(cells).legend.map(({ name, color }) => [name, toHex(color)]) : [],
  );
  const [accent, side] = [themeColor('accent'), xs.length > 5000 ? 1.5 : xs.length > 200 ? 2.5 : 4];
  out.globalAlpha = 0.65;
  for (let row = 0; row < xs.length; row += step) {
    out.fillStyle = colors.get(classes[row]) ?? accent;
    out.fillRect(plot.x(row) - side / 2, plot.y(row) - side / 2, side, side);
  }
  out.globalAlpha = 1;
  canvas.ariaLabel = `Scatter plot of ${yAxis.name} against ${xAxis.name}`;
  return plot;
}

function drawPlot(): Plot | null {
  const [out, cells] = [freshPen(canvas), state.cells.value];
  if (!cells?.count || canvas.width === 0) {
    canvas.ariaLabel = 'No cells to plot';
    Object.assign(out, { fillStyle: themeColor('muted'), font: '12px system-ui, sans-serif', textAlign: 'center' });
    out.fillText(canvas.ariaLabel, canvas.clientWidth / 2, canvas.clientHeight / 2);
    return null;
  }
  const xs = column(cells, xChoice.value);
  const xAxis = createAxis(canvas, 'x', xChoice.value, extentOf(xs));
  const plot = yChoice.value === HISTOGRAM ? drawHistogram(out, xs, xAxis) : drawScatter(out, cells, xs, xAxis);
  return { ...plot, picture: out.getImageData(0, 0, canvas.width, canvas.height) };
}

function markSelected({ picture, x, y, yAxis }: Plot): void {
  const [out, row] = [pen(canvas), state.selected.value];
  if (picture) out.putImageData(picture, 0, 0);
  if (row === NO_ROW) return;
  Object.assign(out, { strokeStyle: themeColor('text'), lineWidth: 2 }).beginPath();
  if (y) out.arc(x(row), y(row), 5, 0, 2 * Math.PI);
  else for (const end of [yAxis.low, yAxis.high]) out.lineTo(x(row), yAxis.place(end));
  out.stroke();
}

function nearestRow({ rowCount, x, y }: Plot, { offsetX, offsetY }: MouseEvent): number {
  let [nearest, least] = [NO_ROW, Infinity];
  for (let row = 0; row < rowCount; row++) {
    const distance = (x(row) - offsetX) ** 2 + (y ? (y(row) - offsetY) ** 2 : 0);
    if (distance < least) [nearest, least] = [row, distance];
  }
  return nearest;
}

export function setUpPlot(): void {
  let plot: Plot | null = null;
  const redraw = (): void => {
    plot = drawPlot();
    if (plot) markSelected(plot);
  };
  // A new result is much work for the table and the picture already.
  const drawInTurns = updater(async () => {
    for (const choice of [xChoice, yChoice]) {
      await letPageBreathe();
      const cells = state.cells.value;
      if (cells && choice.value !== HISTOGRAM) extentOf(column(cells, choice.value));
    }
    await letPageBreathe();
    redraw();
  });
  canvas.getContext('2d', { willReadFrequently: true });
  watch([state.cells], () => {
    const names = measurementNames(state.cells.value);
    setOptions(xChoice, names, 'area');
    setOptions(
      yChoice,
      names.length > 0 ? [HISTOGRAM, ...names] : [],
      names.find((name) => name.startsWith('mean_')) ?? HISTOGRAM,
    );
    plot = null;
    drawInTurns();
  });
  watch([state.selected], () => plot && markSelected(plot));
  xChoice.onchange = yChoice.onchange = redraw;
  new ResizeObserver(redraw).observe(canvas);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', redraw);
  canvas.onclick = (event) => plot && goToRow(nearestRow(plot, event));
}
