import { describe } from '../../core/checks.js';
import { CytotileError } from '../../core/errors.js';
import type { ColumnChoice, CoordinateUnit } from './types.js';

/** Positions of a table's columns; -1 for one that it lacks. */
export interface TableLayout {
  x: number;
  y: number;
  id: number;
  class: number;
  /** A vertex's place in its outline, and napari's kind of shape. */
  order: number;
  shape: number;
  /** Columns that tell apart outlines that share an id: a cell's nuclei, or cells of different fields of view. */
  within: number[];
  /** What the rows are, if the names of the columns tell. */
  rows?: 'points' | 'vertices';
  statedUnit?: CoordinateUnit;
  usualUnit?: CoordinateUnit;
}

/** In order of preference. The name of y is that of x with the letter changed. */
const X_NAMES = [
  ...['vertex_x', 'x_location', 'x', 'centroid_x', 'x_centroid', 'x_global', 'global_x', 'center_x', 'centre_x'],
  ...['position_x', 'x_position', 'cell_x_position', 'location_center_x', 'pos_x', 'x_coordinate', 'x_coord', 'xm'],
];
const ID_NAMES = ['transcript_id', 'spot_id', 'id', 'polygon_id', 'object_id', 'cell_id', 'label', 'label_id'];
const OUTLINE_ID_NAMES = ['polygon_id', 'object_id', 'cell_id', 'label', 'label_id', 'id', 'index'];
const GENE_NAMES = ['feature_name', 'gene', 'gene_name', 'target'];
const CLASS_NAMES = ['classification', 'class_name', 'class', ...GENE_NAMES, 'cell_type', 'phenotype'];
const UNIT = /(?:^|[^a-zμ])(?:(μm|um|microns?|micromet(?:re|er)s?)|px|pixels?)[\s)\]]*$/;

const fold = (name: string): string => name.normalize('NFKC').toLowerCase();
const keyOf = (name: string): string => fold(name).replace(/[^\p{L}\p{N}]/gu, '');
const keyWithoutUnit = (name: string): string => keyOf(fold(name).replace(UNIT, ''));

/** The unit that a heading ends with, as in "Centroid X µm" or "x (px)". */
export function unitIn(heading: string): CoordinateUnit | undefined {
  const match = UNIT.exec(fold(heading));
  return match ? (match[1] ? 'micrometre' : 'pixel') : undefined;
}

function findNamed(names: string[], wanted: string[]): number {
  const keys = names.map(keyOf);
  return wanted.map((name) => keys.indexOf(keyOf(name))).find((index) => index >= 0) ?? -1;
}

/** The column that the user chose for `role`, else the first with one of the `usual` names, else -1. */
export function chooseColumn(
  file: string,
  names: string[],
  choice: ColumnChoice,
  role: keyof ColumnChoice,
  usual = role === 'id' ? ID_NAMES : CLASS_NAMES,
): number {
  const chosen = choice[role];
  if (chosen === undefined) return findNamed(names, usual);
  const index = names.includes(chosen) ? names.indexOf(chosen) : findNamed(names, [chosen]);
  if (index >= 0) return index;
  throw new CytotileError(
    'invalid-argument',
    `columns.${role} is ${describe(chosen)}, but ${file} has no such column; it has ${listNames(names)}.`,
  );
}

export function listNames(names: string[]): string {
  return names.slice(0, 12).map(describe).join(', ') + (names.length > 12 ? ', …' : '');
}

function findAxis(names: string[], axis: 'x' | 'y', choice: ColumnChoice): number[] {
  const chosen = choice[axis];
  if (chosen !== undefined) return [findNamed(names, [chosen])];
  const keys = names.map(keyWithoutUnit);
  return X_NAMES.map((name) => {
    const key = keyOf(name.replace(/(^|_)x/, `$1${axis}`));
    // A table with the same coordinate in two units is read in pixels.
    const inPixels = keys.findIndex((other, i) => other === key && unitIn(names[i]) !== 'micrometre');
    return inPixels >= 0 ? inPixels : keys.indexOf(key);
  });
}

function findCoordinates(names: string[], choice: ColumnChoice): [number, number] {
  const [xs, ys] = [findAxis(names, 'x', choice), findAxis(names, 'y', choice)];
  for (let i = 0; i < X_NAMES.length; i++) {
    const [x, y] = [xs[i % xs.length], ys[i % ys.length]];
    if (x >= 0 && y >= 0) return [x, y];
  }
  // napari and scikit-image number the axes, with x last.
  const axes = names.flatMap((name, i) => (/^(axis|centroid)\d$/.test(keyOf(name)) ? [i] : []));
  if (axes.length < 2 || choice.x !== undefined || choice.y !== undefined) return [-1, -1];
  axes.sort((a, b) => keyOf(names[b]).localeCompare(keyOf(names[a])));
  return [axes[0], axes[1]];
}

/** Null if `names` has no x and y. */
export function findLayout(file: string, names: string[], choice: ColumnChoice = {}): TableLayout | null {
  const [x, y] = findCoordinates(names, choice);
  if (x < 0) return null;
  const has = (...wanted: string[]): boolean => findNamed(names, wanted) >= 0;
  const xKey = keyWithoutUnit(names[x]);
  const isVertices = xKey === 'vertexx' || has('vertex_index');
  // In ImageJ's results, "Label" is the image's title.
  const isFromImageJ = names.includes('Label') && ['Area', 'Mean'].some((name) => names.includes(name));
  const isPoints = /centroid|cent(er|re)/.test(xKey) || has(...GENE_NAMES, 'transcript_id') || isFromImageJ;
  const isXenium =
    (xKey === 'vertexx' && has('cell_id')) ||
    xKey === 'xlocation' ||
    (xKey === 'xcentroid' && has('transcript_counts'));
  const id = chooseColumn(file, names, choice, 'id', isVertices ? OUTLINE_ID_NAMES : ID_NAMES);
  const statedUnit = unitIn(names[x]);
  if (statedUnit && statedUnit !== (unitIn(names[y]) ?? statedUnit)) {
    throw new CytotileError('ambiguous-file', `${file} has ${listNames([names[x], names[y]])} in different units.`);
  }
  return {
    x,
    y,
    id,
    class: chooseColumn(file, names, choice, 'class'),
    order: findNamed(names, ['vertex_index']),
    shape: findNamed(names, ['shape_type']),
    within: ['label_id', 'fov'].map((name) => findNamed(names, [name])).filter((index) => index >= 0 && index !== id),
    rows: isVertices ? 'vertices' : isPoints ? 'points' : undefined,
    statedUnit,
    usualUnit: isXenium ? 'micrometre' : undefined,
  };
}
