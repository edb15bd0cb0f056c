import { checkOptions, invalidArgument } from '../../core/checks.js';
import { checkPixelSize, type PixelSize } from '../../core/source.js';
import type { Column, Table } from '../../core/table.js';
import type { Measurements } from './measurements.js';

export interface TableOptions {
  /** For the column names, such as `mean_DAPI`. Default: the channels' indices. */
  channelNames?: readonly string[];
  /** Adds columns in micrometres. */
  pixelSize?: PixelSize;
  /** Give polygons that cover no pixel a row too, with an area of 0 and no other values. Default true. */
  uncovered?: boolean;
}

/** A name for each channel that no other has. */
export function distinctChannelNames(count: number, channelNames: readonly string[] = []): string[] {
  const used = new Set<string>();
  return Array.from({ length: count }, (_, channel) => {
    let name = channelNames[channel] || String(channel);
    while (used.has(name)) name += `_${channel}`;
    used.add(name);
    return name;
  });
}

function micrometreColumns(cells: Measurements, { x, y }: PixelSize): [string, Float64Array][] {
  const columns: [string, Float64Array, number][] = [
    ['area_um2', cells.area, x * y],
    ['centroid_x_um', cells.centroidX, x],
    ['centroid_y_um', cells.centroidY, y],
  ];
  // With oblong pixels a length depends on its direction.
  if (Math.abs(x - y) < 1e-3 * x) {
    columns.push(
      ['major_axis_um', cells.majorAxis, Math.sqrt(x * y)],
      ['minor_axis_um', cells.minorAxis, Math.sqrt(x * y)],
    );
  }
  return columns.map(([name, values, scale]) => {
    const scaled = new Float64Array(values.length);
    for (let row = 0; row < values.length; row++) scaled[row] = values[row] * scale;
    return [name, scaled];
  });
}

/** Merges rows for the uncovered polygons in, by label. */
function addUncovered(columns: Column[], { label, count, uncovered }: Measurements): Column[] {
  const labelOf = (row: number): number => (row < count ? label[row] : uncovered.label[row - count]);
  const order = Uint32Array.from({ length: count + uncovered.label.length }, (_, row) => row);
  order.sort((a, b) => labelOf(a) - labelOf(b));
  return columns.map(({ name, values }) => {
    if (name === 'label') return { name, values: order.map(labelOf) };
    if (name === 'id' || name === 'class') {
      return { name, values: Array.from(order, (row) => (row < count ? values[row] : uncovered[name][row - count])) };
    }
    const merged = new Float64Array(order.length).fill(name === 'area' || name === 'area_um2' ? 0 : NaN);
    for (let i = 0; i < order.length; i++) if (order[i] < count) merged[i] = values[order[i]] as number;
    return { name, values: merged };
  });
}

/** Measurements as flat, named columns, for `writeCsv`, `writeParquet` or a grid on a page. */
export function toTable(cells: Measurements, options: TableOptions = {}): Table {
  const { channelNames = [], uncovered = true } = checkOptions(options);
  const pixelSize = checkPixelSize(options.pixelSize);
  if (!cells?.channels) throw invalidArgument('cells', cells, 'the result of measure or measureSlide');
  if (!Array.isArray(channelNames)) throw invalidArgument('channelNames', channelNames, 'a list of names');
  const names = distinctChannelNames(cells.channels.length, channelNames);
  const entries: [string, Column['values']][] = [
    ['id', cells.id],
    ['class', cells.class],
    ['area', cells.area],
    ['centroid_x', cells.centroidX],
    ['centroid_y', cells.centroidY],
    ['min_x', cells.minX],
    ['min_y', cells.minY],
    ['max_x', cells.maxX],
    ['max_y', cells.maxY],
    ['major_axis', cells.majorAxis],
    ['minor_axis', cells.minorAxis],
    ...(pixelSize ? micrometreColumns(cells, pixelSize) : []),
    ['label', cells.label],
  ];
  const taken = new Set(entries.map(([name]) => name));
  cells.channels.forEach((channel, c) => {
    // A channel called x or y would otherwise take the name of a bound.
    const suffix = taken.has(`min_${names[c]}`) ? `${names[c]}_${c}` : names[c];
    for (const statistic of ['mean', 'std', 'min', 'max', 'median', 'sum'] as const) {
      if (channel[statistic]) entries.push([`${statistic}_${suffix}`, channel[statistic]]);
    }
  });
  const columns = entries.map(([name, values]) => ({ name, values }));
  const extra = uncovered ? cells.uncovered.label.length : 0;
  return { rowCount: cells.count + extra, columns: extra > 0 ? addUncovered(columns, cells) : columns };
}
