import type { Polygon } from 'geojson';
import { checkChoice, checkInteger } from '../../core/checks.js';
import { throwIfAborted } from '../../core/errors.js';
import { range } from '../../core/math.js';
import { PolygonPacker } from '../../core/pack-polygons.js';
import type { Rect, Size } from '../../core/pixels.js';
import type { PackedPolygons } from '../../core/polygons.js';
import { yieldToEventLoop } from '../../core/progress.js';
import { withRecipe } from '../../core/recipes.js';
import { checkRequest, type TileSource } from '../../core/source.js';
import { regionOf } from '../run/options.js';
import { halvingLevels } from '../sources/image-source.js';
import { Painter, type Modality } from './painter.js';
import { KINDS, Tissue, type Nucleus } from './tissue.js';

export interface SyntheticOptions extends Size {
  /** `brightfield` (the default) is 8-bit H&E; `fluorescence` is three 16-bit channels, nuclei first. */
  modality?: Modality;
  /** Default 0. */
  seed?: number;
  /** The side of the squares that hold one nucleus each, in pixels. Default 36. */
  spacing?: number;
  /** Put a nucleus in every square, rather than a piece of tissue on glass. Default false. */
  filled?: boolean;
}

export interface SyntheticSlide extends TileSource {
  /** The outlines of the nuclei whose squares touch `region`, with ids and classes that do not depend on it. */
  polygons(options?: { region?: Rect; signal?: AbortSignal }): Promise<PackedPolygons>;
}

const VERTICES = 12;
const NUCLEI_BETWEEN_PAUSES = 4096;

async function outlineNuclei(
  tissue: Tissue,
  { x, y, width, height }: Rect,
  signal?: AbortSignal,
): Promise<PackedPolygons> {
  const { spacing, filled } = tissue.settings;
  const features = Math.ceil((width / spacing + 2) * (height / spacing + 2) * (filled ? 1 : 0.1));
  const packer = new PolygonPacker({ features, vertices: VERTICES * features });
  const directions = range(VERTICES).map((i) => [
    Math.cos((2 * Math.PI * i) / VERTICES),
    Math.sin((2 * Math.PI * i) / VERTICES),
  ]);
  const outline = ({ x, y, major, minor, cos, sin }: Nucleus): Polygon => ({
    type: 'Polygon',
    coordinates: [
      directions.map(([u, v]) => [x + major * u * cos - minor * v * sin, y + major * u * sin + minor * v * cos]),
    ],
  });
  let count = 0;
  for (const nucleus of tissue.nucleiIn(x, y, x + width - 1, y + height - 1)) {
    packer.add(outline(nucleus), nucleus.id, KINDS[nucleus.kind].name);
    if (++count % NUCLEI_BETWEEN_PAUSES !== 0) continue;
    await yieldToEventLoop();
    throwIfAborted(signal);
  }
  return packer.finish();
}

/** A seeded slide of made-up tissue, of any size up to 500,000 a side, drawn when it is read. For samples and tests. */
export function syntheticSlide(options: SyntheticOptions): SyntheticSlide {
  const { modality = 'brightfield', seed = 0, spacing = 36, filled = false } = options ?? {};
  const settings = {
    width: checkInteger('width', options?.width, 1, 500_000),
    height: checkInteger('height', options.height, 1, 500_000),
    modality: checkChoice('modality', modality, ['brightfield', 'fluorescence'] as const),
    seed: checkInteger('seed', seed),
    spacing: checkInteger('spacing', spacing, 8),
    filled,
  };
  const tissue = new Tissue(settings);
  const painter = new Painter(tissue, modality);
  const slide: SyntheticSlide = {
    levels: halvingLevels(settings),
    channels: 3,
    dtype: modality === 'brightfield' ? 'uint8' : 'uint16',
    channelNames: modality === 'brightfield' ? ['red', 'green', 'blue'] : ['DAPI', 'PanCK', 'CD45'],
    pixelSize: { x: 0.5, y: 0.5 },
    async read(request) {
      checkRequest(slide, request);
      return painter.paint(request);
    },
    polygons: async ({ region, signal } = {}) => outlineNuclei(tissue, regionOf(slide, { region }), signal),
  };
  return withRecipe(slide, () => ({ kind: 'synthetic', key: JSON.stringify(settings), args: settings }));
}
