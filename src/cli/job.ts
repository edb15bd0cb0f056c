import { access, constants, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { CytotileError, messageOf } from '../core/errors.js';
import type { PackedPolygons } from '../core/polygons.js';
import {
  isImageFile,
  openImage,
  readObjects,
  type ImageFile,
  type ObjectFile,
  type OpenImageOptions,
  type ReadObjectsOptions,
} from '../io/index.js';
import type { SlideOptions } from '../slide/index.js';
import type { Context } from '../runtime/context.js';
import { openBackend } from './backend.js';
import { UsageError, type Flags, type FlagTable } from './flags.js';
import type { Terminal } from './terminal.js';

export interface Command {
  usage: string;
  summary: string;
  /** How many files it takes. */
  inputs: number;
  flags: FlagTable;
  run(job: Job): Promise<void>;
}

export const IMAGE_FLAGS: FlagTable = {
  z: ['N', 'The focal plane, from 0'],
  t: ['N', 'The time point, from 0'],
  series: ['N', 'Which image of a file that holds several, from 0'],
  pages: ['KIND', 'What the pages of a plain TIFF are: channels, z or t'],
  'pixel-size': ['UM', 'Micrometres a pixel, in place of what the image states'],
};

export const OBJECT_FLAGS: FlagTable = {
  label: ['NAME', 'The label image to take from an OME-Zarr'],
  unit: ['UNIT', 'What coordinates are in, if their file does not say: pixel or micrometre'],
  encoding: ['NAME', 'Of a text file that is not UTF-8 or UTF-16, such as windows-1252'],
  decimal: ['MARK', 'The decimal mark of a CSV file: . or ,'],
  columns: ['LIST', "A table's columns, such as x=X_um,y=Y_um,id=Cell,class=Type"],
  rows: ['KIND', "What a table's rows are: points or vertices"],
};

export const RUN_FLAGS: FlagTable = {
  region: ['X,Y,W,H', 'Work on this rectangle only'],
  'tile-size': ['N', 'The side of a tile; it never changes a result (default: about 1024)'],
  workers: ['N', 'Worker threads; 0 for none (default: one a core, up to 8)'],
  memory: ['SIZE', 'For tiles in flight, such as 2GB; a bare number is MB (default: 512MB)'],
  backend: ['NAME', 'cpu (default), gpu or auto; the GPU needs the package webgpu'],
};

/** One run of a command: its flags, and the files and context that it has open. */
export class Job {
  readonly flags: Flags;
  readonly terminal: Terminal;
  readonly signal: AbortSignal;
  private readonly cleanUps: (() => unknown)[] = [];

  constructor(flags: Flags, terminal: Terminal, signal: AbortSignal) {
    this.flags = flags;
    this.terminal = terminal;
    this.signal = signal;
  }

  get slideOptions(): SlideOptions {
    const { flags, signal, terminal } = this;
    const [x, y, width, height] = flags.numbers('region', 4) ?? [];
    const region = flags.has('region') ? { x, y, width, height } : undefined;
    const sizes = {
      tileSize: flags.number('tile-size'),
      workers: flags.number('workers'),
      memory: flags.bytes('memory'),
    };
    return { ...sizes, region, signal, onProgress: terminal.onProgress };
  }

  async context(): Promise<Context> {
    const ctx = await openBackend(this.flags.choice('backend', ['cpu', 'gpu', 'auto']) ?? 'cpu');
    this.cleanUps.push(() => ctx.dispose());
    if (this.flags.has('backend')) this.terminal.note(`Back end: ${ctx.backend} (${ctx.adapter ?? ctx.reason}).`);
    return ctx;
  }

  /** The output's path and which of the endings it has, checked before any long work. */
  async output<const T extends string>(endings: readonly T[]): Promise<[string, T]> {
    const path = this.flags.text('output');
    if (!path) throw new UsageError('Name the file to write with -o.');
    const existing = await stat(path).catch(() => null);
    // A device or pipe, such as /dev/stdout, has no ending and gets the first format.
    const isStream = existing && !existing.isFile() && !existing.isDirectory();
    const ending =
      endings.find((each) => path.toLowerCase().endsWith(each)) ??
      (isStream || path === '/dev/stdout' ? endings[0] : undefined);
    if (!ending) throw new UsageError(`-o is ${JSON.stringify(path)}; it must end in ${endings.join(' or ')}.`);
    for (const input of [...this.flags.positionals, this.flags.text('cytosol') ?? []].flat()) {
      const other = await stat(input).catch(() => null);
      if (existing && other?.ino === existing.ino && other.dev === existing.dev)
        throw new UsageError(`-o would overwrite the input ${input}.`);
    }
    await access(existing ? path : dirname(path), constants.W_OK).catch((cause) => {
      throw new CytotileError('write-failed', `Could not write ${path}: ${messageOf(cause)}`, { cause });
    });
    return [path, ending];
  }

  async image(path: string, options: OpenImageOptions = {}): Promise<ImageFile> {
    const { flags, signal } = this;
    const plane = {
      z: flags.number('z'),
      t: flags.number('t'),
      series: flags.number('series'),
      pages: flags.choice('pages', ['channels', 'z', 't']),
    };
    const image = await openImage(path, { ...plane, pixelSize: flags.number('pixel-size'), signal, ...options });
    this.cleanUps.push(() => image.close());
    return image;
  }

  objects(path: string, options: ReadObjectsOptions): Promise<ObjectFile> {
    const { flags, signal, terminal } = this;
    const columns = flags
      .text('columns')
      ?.split(',')
      .map((pair) => /^(x|y|id|class|geometry)=(.+)$/.exec(pair.trim())?.slice(1));
    if (columns?.includes(undefined))
      throw new UsageError('--columns must be a list such as x=X_um,y=Y_um,id=Cell,class=Type.');
    return readObjects(path, {
      unit: flags.choice('unit', ['pixel', 'micrometre']),
      encoding: flags.text('encoding'),
      decimal: flags.choice('decimal', ['.', ',']),
      rows: flags.choice('rows', ['points', 'vertices']),
      columns: columns && Object.fromEntries(columns as string[][]),
      signal,
      onProgress: terminal.onProgress,
      ...options,
    });
  }

  /** Polygons, or a label image, to go with `image`. */
  async labels(
    path: string,
    image: ImageFile,
    useNuclei = this.flags.has('nuclei'),
  ): Promise<ImageFile | PackedPolygons> {
    if (await isImageFile(path)) return this.labelImage(path);
    const { name, polygons, nuclei, points, skipped } = await this.objects(path, {
      pixelSize: image.pixelSize,
      keepProperties: false,
    });
    for (const { reason, count } of skipped) this.terminal.note(`Skipped ${count} in ${name}: ${reason}.`);
    if (points.count > 0 && polygons.count === 0) {
      throw new CytotileError(
        'invalid-geometry',
        `${name} has ${points.count} points but no polygons, and points have no area.`,
      );
    }
    if (points.count > 0) this.terminal.note(`Skipped ${points.count} in ${name}: points have no area.`);
    if (!useNuclei) return polygons;
    if (!nuclei) throw new CytotileError('invalid-geometry', `--nuclei was given, but ${name} has no nucleusGeometry.`);
    return nuclei;
  }

  async close(): Promise<void> {
    for (const cleanUp of this.cleanUps) await cleanUp();
  }

  /** The image's plane applies to labels only along the axes that they have too. */
  private async labelImage(path: string): Promise<ImageFile> {
    const label = this.flags.text('label');
    const first = await this.image(path, { label, z: 0, t: 0, series: 0 });
    const at = (flag: string, size: number): number => (size > 1 ? (this.flags.number(flag) ?? 0) : 0);
    const plane = { z: at('z', first.sizeZ), t: at('t', first.sizeT), series: at('series', first.seriesCount) };
    return Object.values(plane).some(Boolean) ? this.image(path, { label, ...plane }) : first;
  }
}
