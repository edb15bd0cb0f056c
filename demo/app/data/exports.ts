// The files that results are saved as.
import { polygonGeometry, type Context, type PackedPolygons, type TileSource } from 'cytotile';
import { writeCsv, writeGeoJson, writeH5sc, writeOmeTiff, type Destination } from 'cytotile/io';
import { extractSlideCells, readWindow, vectorizeSlide } from 'cytotile/slide';
import type { Feature } from 'geojson';
import type { Job } from '../jobs.js';
import { withMargin } from '../numbers.js';
import { workersOf, type Cells } from './cells.js';
import type { Slide } from './slide.js';

export interface Result {
  ctx: Context;
  slide: Slide;
  cells: Cells;
  /** The side of a cell's picture in `.h5sc`. */
  cropSize: number;
}

export interface Format {
  name: string;
  /** What follows the image's name in the file's. */
  suffix(result: Result): string;
  /** Roughly, to decide whether the file fits in memory. */
  bytes(result: Result): number;
  write(destination: Destination, result: Result, job: Job): Promise<unknown>;
}

function* featuresOf(polygons: PackedPolygons): Generator<Feature> {
  for (let i = 0; i < polygons.count; i++) {
    const parts = polygonGeometry(polygons, i);
    const geometry =
      parts.coordinates.length === 1 ? { type: 'Polygon' as const, coordinates: parts.coordinates[0] } : parts;
    yield { type: 'Feature', id: polygons.ids[i] ?? undefined, geometry, properties: { label: i + 1 } };
  }
}

/** The labels of the part that was analysed. */
function analysedLabels({ ctx, slide, cells }: Result): TileSource {
  const { labels, region } = cells;
  const { x, y, width, height } = region ?? { ...labels.levels[0], x: 0, y: 0 };
  return {
    levels: [{ width, height }],
    channels: 1,
    dtype: labels.dtype,
    channelNames: ['labels'],
    pixelSize: slide.source.pixelSize,
    read: (request) =>
      readWindow(ctx, labels, { ...request, x: x + request.x, y: y + request.y }, { workers: workersOf(cells) }),
  };
}

export const FORMATS: Format[] = [
  {
    name: 'CSV',
    suffix: () => '-cells.csv',
    bytes: ({ cells: { table } }) => 12 * table.rowCount * table.columns.length,
    write: (destination, { cells }, job) => writeCsv(destination, cells.table, job.step('Writing the table')),
  },
  {
    name: 'GeoJSON',
    suffix: () => '-cells.geojson',
    bytes: ({ cells: { table } }) => table.rowCount * (1000 + 30 * table.columns.length),
    write(destination, { ctx, cells }, job) {
      const { polygons, labels, region, table } = cells;
      const { signal, onProgress } = job.step('Writing outlines');
      const features = polygons
        ? featuresOf(polygons)
        : vectorizeSlide(ctx, labels, { region, groupPieces: true, workers: workersOf(cells), signal });
      return writeGeoJson(destination, features, {
        measurements: table,
        signal,
        onProgress: (progress) => onProgress({ ...progress, total: table.rowCount }),
      });
    },
  },
  {
    name: 'label TIFF',
    suffix: ({ cells: { region } }) => `-labels${region ? `-x${region.x}-y${region.y}` : ''}.ome.tif`,
    bytes({ cells: { labels, region = labels.levels[0] } }) {
      return (region.width * region.height) / 10;
    },
    write: (destination, result, job) => writeOmeTiff(destination, analysedLabels(result), job.step('Writing labels')),
  },
  {
    name: '.h5sc',
    suffix: () => '-cells.h5sc',
    bytes: ({ slide, cells, cropSize }) => cells.count * (slide.source.channels + 1) * cropSize ** 2,
    async write(destination, { ctx, slide: { source }, cells, cropSize }, job) {
      const region = cells.region && withMargin(cells.region, cropSize, source.levels[0]);
      const options = {
        size: cropSize,
        pad: true,
        region,
        workers: workersOf(cells),
        ...job.step('Cutting out cells'),
      };
      return writeH5sc(destination, await extractSlideCells(ctx, source, cells.labels, options));
    },
  },
];
