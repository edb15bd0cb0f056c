// Sorts out what the user picked or dropped: an image, the channels of one, outlines, labels or a Zarr folder.
import { isImageFile, openImage, type FolderEntry, type ImageFileInput } from 'cytotile/io';
import type { Size } from 'cytotile';

export interface Picked {
  image?: ImageFileInput;
  objects?: Blob | URL;
  labels?: ImageFileInput;
}

const ZARR_METADATA = /(^|\/)(zarr\.json|\.zattrs|\.zgroup|\.zarray)$/;
const HIDDEN = /(^|\/)(\.[^/]*|Thumbs\.db|desktop\.ini)$/;
const LABELS_NAME = /(^|[^a-z])(labels?|masks?|seg|segmentation)([^a-z][^/]*)?$/i;
const MOST_FILES = 256;

async function entriesOf(entry: FileSystemEntry): Promise<FolderEntry[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [{ path: entry.fullPath.slice(1), file }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found: FolderEntry[][] = [];
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return found.flat();
    found.push(...(await Promise.all(batch.map(entriesOf))));
  }
}

export function listFiles(files: Iterable<File>): FolderEntry[] {
  return Array.from(files, (file) => ({ path: file.webkitRelativePath || file.name, file }));
}

/** Call it during the drop event, after which the browser takes the items away. */
export async function listDropped({ items, files }: DataTransfer): Promise<FolderEntry[]> {
  const entries = Array.from(items, (item) => item.webkitGetAsEntry()).filter((entry) => entry !== null);
  if (!entries.some((entry) => entry.isDirectory)) return listFiles(files);
  return (await Promise.all(entries.map(entriesOf))).flat();
}

/** Labels look like any channel, so they must say so in their name, and fit the open image if they come alone. */
async function isLabelImage(entry: FolderEntry, size?: Size): Promise<boolean> {
  if (!LABELS_NAME.test(entry.path)) return false;
  const image = await openImage(entry);
  await image.close();
  const [{ width, height }] = image.levels;
  return (
    image.channels === 1 && image.dtype !== 'float32' && (!size || (size.width === width && size.height === height))
  );
}

/** `openSize` is that of the user's own image, if one is open. */
export async function sortFiles(entries: FolderEntry[], openSize?: Size): Promise<Picked> {
  const roots = entries.filter(({ path }) => ZARR_METADATA.test(path)).map(({ path }) => path.replace(/[^/]*$/, ''));
  const root = roots.sort((a, b) => a.length - b.length).at(0);
  const inZarr = ({ path }: FolderEntry): boolean =>
    root !== undefined && (path.startsWith(root) || ZARR_METADATA.test(path));
  const loose = entries.filter((entry) => !inZarr(entry) && !HIDDEN.test(entry.path));
  if (loose.length === 0 && root === undefined) throw new Error('There is no file in what was picked.');
  if (loose.length > MOST_FILES)
    throw new Error(`${loose.length} files were picked. Pick one image, and its outlines if it has any.`);
  loose.sort((a, b) => a.path.localeCompare(b.path, 'en', { numeric: true }));

  const images: FolderEntry[] = [];
  const others: FolderEntry[] = [];
  for (const entry of loose) ((await isImageFile(entry)) ? images : others).push(entry);
  if (others.length > 1) {
    const names = others.slice(0, 3).map(({ path }) => path);
    throw new Error(`Several files are not images (${names.join(', ')}). Pick one file of outlines at a time.`);
  }
  let labels: FolderEntry | undefined;
  const isAlone = images.length === 1 && root === undefined;
  for (const entry of others.length > 0 || (isAlone && !openSize) ? [] : images) {
    if (await isLabelImage(entry, isAlone ? openSize : undefined)) labels = entry;
  }
  const image = root === undefined ? images.filter((entry) => entry !== labels) : entries.filter(inZarr);
  return { image: image.length > 0 ? image : undefined, objects: others.at(0)?.file, labels };
}

export async function sortUrl(text: string): Promise<Picked> {
  const url =
    /^(https?:\/\/|\.{0,2}\/)/i.test(text) && URL.canParse(text, location.href) && new URL(text, location.href);
  if (!url) throw new Error(`"${text}" is not a web address. It must start with https:// or http://.`);
  return (await isImageFile(url)) ? { image: url } : { objects: url };
}
