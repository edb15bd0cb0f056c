import { access, constants, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { CytotileError, messageOf } from '../core/errors.js';
import {
  openImage,
  readObjects,
  type ImageFile,
  type ImageFileInput,
  type ObjectFile,
  type OpenImageOptions,
  type ReadObjectsOptions,
} from '../io/index.js';
import { unitIn } from '../io/objects/columns.js';
import type { SlideOptions } from '../slide/index.js';
import type { Context } from '../runtime/context.js';
import { openBackend } from './backend.js';
import { UsageError, type Flags, type FlagTable } from './flags.js';
import type { Terminal } from './terminal.js';

export interface Command {
  usage: string;
  summary: string;
  /** How many files it takes; more are further channels of its image. */
  inputs: { min: number; max?: number };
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
  'object-types': ['LIST', "Only these of QuPath's objects, such as cell,detection"],
  columns: ['LIST', "A table's columns or GeoJSON's properties, such as x=X_um,y=Y_um,id=Cell,class=Type"],
  rows: ['KIND', "What a table's rows are: points or vertices"],
};

export const RUN_FLAGS: FlagTable = {
  region: ['X,Y,W,H', 'Work on this rectangle only'],
  'tile-size': ['N', 'The side of a tile (default: about 1024)'],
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
      const reason = cause?.code === 'ENOENT' ? `the folder ${dirname(path)} does not exist.` : messageOf(cause);
      throw new CytotileError('write-failed', `Could not write ${path}: ${reason}`, { cause });
    });
    return [path, ending];
  }

  /** The image to analyse, from the files of its channels. What it leaves out unasked is said. */
  async image(paths: string[]): Promise<ImageFile> {
    const { flags, terminal } = this;
    const image = await this.open(paths);
    const { name, companions, palette } = image;
    for (const [flag, size] of Object.entries({ z: image.sizeZ, t: image.sizeT, series: image.seriesCount })) {
      if (size > 1 && !flags.has(flag)) terminal.note(`Using ${flag} 0 of the ${size} in ${name}; --${flag} chooses.`);
    }
    if (companions) terminal.note(`${name} has more channels in ${companions.join(', ')}; list those files after it.`);
    if (palette) terminal.note(`${name} has a palette, so its values are indices and not colours.`);
    return image;
  }

  async open(input: ImageFileInput, options: OpenImageOptions = {}): Promise<ImageFile> {
    const { flags, signal } = this;
    const plane = {
      z: flags.number('z'),
      t: flags.number('t'),
      series: flags.number('series'),
      pages: flags.choice('pages', ['channels', 'z', 't']),
    };
    const image = await openImage(input, { ...plane, pixelSize: flags.number('pixel-size'), signal, ...options });
    this.cleanUps.push(() => image.close());
    return image;
  }

  objects(path: string, options: ReadObjectsOptions): Promise<ObjectFile> {
    const { flags, signal, terminal } = this;
    const columns = flags.list('columns')?.map((pair) => /^(x|y|id|class|geometry)=(.+)$/.exec(pair)?.slice(1));
    if (columns?.includes(undefined))
      throw new UsageError('--columns must be a list such as x=X_um,y=Y_um,id=Cell,class=Type.');
    return readObjects(path, {
      unit: flags.has('unit')
        ? (unitIn(flags.text('unit') ?? '') ?? flags.choice('unit', ['pixel', 'micrometre']))
        : undefined,
      objectTypes: flags.list('object-types'),
      encoding: flags.text('encoding'),
      decimal: flags.choice('decimal', ['.', ',']),
      rows: flags.choice('rows', ['points', 'vertices']),
      columns: columns && Object.fromEntries(columns as string[][]),
      signal,
      onProgress: terminal.onProgress,
      ...options,
    });
  }

  async close(): Promise<void> {
    for (const cleanUp of this.cleanUps) await cleanUp();
  }
}
