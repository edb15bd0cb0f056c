// The file that says where the cells are, and the notes that keep its surprises from passing unseen.
import { CytotileError } from '../core/errors.js';
import type { PackedPolygons } from '../core/polygons.js';
import { totalBounds } from '../core/spatial-index.js';
import { isImageFile, type ImageFile, type ObjectFile } from '../io/index.js';
import { checkSameSize } from '../runtime/work.js';
import { UsageError } from './flags.js';
import type { Job } from './job.js';

function checkIsLabels(labels: ImageFile, image: ImageFile): void {
  const { name, channels, labelNames, format } = labels;
  const refuse = (problem: string): CytotileError => new CytotileError('invalid-image', `${name} ${problem}.`);
  if (format === 'jpeg') throw refuse('is a JPEG, whose losses spoil labels. Save them as PNG or TIFF');
  if (channels > 1) {
    const remedy =
      labelNames.length > 0
        ? `Choose one of its label images with --label: ${labelNames.join(', ')}`
        : 'Name the image first and the labels last, and save labels as numbers, not colours';
    throw refuse(`has ${channels} channels, but labels have one. ${remedy}`);
  }
  checkSameSize(name, labels.levels[0], image.name, image.levels[0]);
}

/** The image's plane applies to labels only along the axes that they have too. */
async function openLabelImage(job: Job, path: string, image: ImageFile): Promise<ImageFile> {
  const label = job.flags.text('label');
  const first = await job.open(path, { label, z: 0, t: 0, series: 0 });
  const at = (flag: string, size: number): number => (size > 1 ? (job.flags.number(flag) ?? 0) : 0);
  const plane = { z: at('z', first.sizeZ), t: at('t', first.sizeT), series: at('series', first.seriesCount) };
  const labels = Object.values(plane).some(Boolean) ? await job.open(path, { label, ...plane }) : first;
  checkIsLabels(labels, image);
  return labels;
}

function* notesOn(
  { name, polygons, points, skipped, census, storedUnit }: ObjectFile,
  image: ImageFile,
): Generator<string> {
  for (const { reason, count } of skipped) yield `Skipped ${count} in ${name}: ${reason}.`;
  if (points.count > 0) yield `Skipped ${points.count} in ${name}: points have no area.`;
  if (storedUnit === 'micrometre') yield `Took ${name} to be in micrometres, at ${image.pixelSize?.x} a pixel.`;
  const { annotation = 0, cell = 0, detection = 0 } = census.objectTypes ?? {};
  if (annotation > 0 && cell + detection > 0) {
    yield (
      `${name} has ${annotation} annotations besides its cells, and a later polygon covers an earlier one. ` +
      '--object-types cell,detection leaves them out.'
    );
  }
  const [minX, minY, maxX, maxY] = totalBounds(polygons);
  const [{ width, height }] = image.levels;
  if (polygons.count > 0 && (maxX <= 0 || maxY <= 0 || minX >= width || minY >= height)) {
    yield (
      `All of ${name} lies outside the image of ${width} × ${height}: x from ${minX} to ${maxX}, y from ${minY} to ` +
      `${maxY}. Check that it belongs to this image, and its --unit.`
    );
  }
}

/** Polygons, or a label image, to go with `image`. */
export async function openCells(
  job: Job,
  path: string,
  image: ImageFile,
  useNuclei = job.flags.has('nuclei'),
): Promise<ImageFile | PackedPolygons> {
  const { flags, terminal } = job;
  if (await isImageFile(path)) {
    if (useNuclei) throw new UsageError(`--nuclei goes with QuPath's GeoJSON, but ${path} is an image.`);
    return openLabelImage(job, path, image);
  }
  const along = (flag: string, size: number): number | undefined => (size > 1 ? (flags.number(flag) ?? 0) : undefined);
  const plane = { z: along('z', image.sizeZ), t: along('t', image.sizeT) };
  const file = await job.objects(path, { ...plane, pixelSize: image.pixelSize, keepProperties: false });
  const { name, polygons, nuclei, points, format } = file;
  if (points.count > 0 && polygons.count === 0) {
    const remedy = format.startsWith('point-')
      ? ' If its rows are vertices, add --rows vertices --columns id=NAME.'
      : '';
    const problem = `${name} has ${points.count} points but no polygons, and points have no area.`;
    throw new CytotileError('invalid-geometry', problem + remedy);
  }
  for (const note of notesOn(file, image)) terminal.note(note);
  if (!useNuclei) return polygons;
  if (!nuclei) throw new CytotileError('invalid-geometry', `--nuclei was given, but ${name} has no nucleusGeometry.`);
  return nuclei;
}
