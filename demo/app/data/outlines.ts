// Cells that come ready-made: from a file of objects, from a label image, or with the synthetic slide.
import { PolygonPacker, type Context, type PackedPolygons } from 'cytotile';
import { openImage, readObjects, type ImageFileInput, type OpenImageOptions, type PointObjects } from 'cytotile/io';
import { polygonSource, type SyntheticSlide } from 'cytotile/slide';
import { formatCount, formatSize } from '../format.js';
import { letPageBreathe, type Job } from '../jobs.js';
import { withMargin } from '../numbers.js';
import type { Outlined } from './cells.js';
import type { Slide } from './slide.js';

const POINT_RADIUS = 3;
const POINTS_BETWEEN_PAUSES = 20_000;
/** The synthetic nuclei that are listed for a region reach no further beyond it. */
const SYNTHETIC_REACH = 48;

async function toDiscs({ count, coordinates, ids, classes }: PointObjects): Promise<PackedPolygons> {
  const corners = Array.from({ length: 8 }, (_, i) => [Math.cos((i * Math.PI) / 4), Math.sin((i * Math.PI) / 4)]);
  const packer = new PolygonPacker({ features: count, vertices: corners.length * (count + 1) });
  for (let i = 0; i < count; i++) {
    const ring = corners.map(([u, v]) => [
      coordinates[2 * i] + POINT_RADIUS * u,
      coordinates[2 * i + 1] + POINT_RADIUS * v,
    ]);
    packer.add({ type: 'Polygon', coordinates: [ring] }, ids[i], classes[i]);
    if ((i + 1) % POINTS_BETWEEN_PAUSES === 0) await letPageBreathe();
  }
  return packer.finish();
}

/** Puts the page's remedy in place of the programmer's, and recalls that the file was first tried as an image. */
export function explainObjectsError(error: Error): never {
  if (/micrometres.*pixelSize/.test(error.message)) {
    throw new Error('The outlines are in micrometres, but the image has no pixel size. Enter it under Image.');
  }
  if (!error.message.includes('is not a file of objects')) throw error;
  throw new Error(`${error.message} Nor is it a TIFF, SVS, OME-Zarr, PNG or JPEG image.`);
}

export async function readOutlines(ctx: Context, { source }: Slide, input: Blob | URL, job: Job): Promise<Outlined> {
  const options = { pixelSize: source.pixelSize, keepProperties: false, ...job.step('Reading outlines') };
  const file = await readObjects(input, options).catch(explainObjectsError);
  const { name, points, skipped } = file;
  const usesPoints = file.polygons.count === 0 && points.count > 0;
  const polygons = usesPoints ? await toDiscs(points) : file.polygons;
  const notes = [
    usesPoints ? `Discs of radius ${POINT_RADIUS} px around the points of ${name}.` : `Outlines from ${name}.`,
  ];
  if (polygons.count === 0) notes.push('The file holds none.');
  if (!usesPoints && points.count > 0) notes.push(`Left out: ${formatCount(points.count, 'point')}.`);
  for (const { reason, count } of skipped) notes.push(`Left out: ${formatCount(count, 'object')} (${reason}).`);
  return { labels: polygonSource(ctx, polygons, source), polygons, notes };
}

export async function readLabels(
  { source }: Slide,
  input: ImageFileInput,
  options: OpenImageOptions,
): Promise<Outlined> {
  const labels = await openImage(input, options);
  const sizes = [labels, source].map(({ levels }) => formatSize(levels[0]));
  if (sizes[0] === sizes[1]) return { labels, notes: [`Labels from ${options.label ?? labels.name}.`] };
  await labels.close();
  throw new Error(
    `The labels in ${labels.name} are ${sizes[0]}, but the image is ${sizes[1]}. They must be the same size.`,
  );
}

export async function syntheticOutlines(ctx: Context, source: SyntheticSlide, { start }: Slide): Promise<Outlined> {
  const polygons = await source.polygons({ region: start });
  const region = withMargin(start, SYNTHETIC_REACH, source.levels[0]);
  const notes = [`The sample's own outlines, in a region of ${formatSize(region)}.`];
  return { labels: polygonSource(ctx, polygons, source), polygons, region, notes };
}
