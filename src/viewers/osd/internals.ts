// The parts of OpenSeadragon 6 that its declarations leave out or get too loose, in one place.
import type OpenSeadragon from 'openseadragon';

export type Viewer = OpenSeadragon.Viewer;
export type TiledImage = OpenSeadragon.TiledImage;

export interface ViewerTile {
  level: number;
  x: number;
  y: number;
  exists: boolean;
  loading: boolean;
  loaded: boolean;
  /** When the viewer last wanted this tile. */
  lastTouchTime: number;
  tiledImage: ViewerImage;
  getCache(): { setDataAs(data: unknown, type: string): Promise<unknown> } | undefined;
}

export interface ViewerImage {
  viewer: Viewer & { tileCache: { unloadTile(tile: ViewerTile, destroy: boolean): void } };
  getDrawArea(): unknown;
  getRotation(): number;
  redraw(): void;
  subPixelRoundingForTransparency: unknown;
  smoothTileEdgesMinZoom: number;
  maxTilesPerFrame: number;
  /** Makes the next frame look for missing tiles, though the view has not moved. */
  _needsUpdate: boolean;
  _onTileLoad?: () => void;
}

export interface TileJob {
  tile: ViewerTile;
  /** The timer that fails the job. */
  jobId: number | null;
  tries: number;
  finish(data: unknown, request: null, type: string): void;
  fail(message: string, request: null): void;
}

/**
 * Ends a job so that its tile is asked for again when it is next in view. OpenSeadragon's own abort counts as a
 * failure: it logs an error, raises `tile-load-failed` and leaves a hole for good.
 */
export function withdraw(job: TileJob): void {
  const { tile } = job;
  const image = tile.tiledImage;
  job.tries = Infinity;
  image._onTileLoad = () => {};
  try {
    job.fail('The tile left the view.', null);
  } finally {
    delete image._onTileLoad;
  }
  tile.loading = false;
  tile.exists = true;
}

/** A computed tile may wait its turn for longer than a download may take. */
export function stopTimeout({ jobId }: TileJob): void {
  if (jobId !== null) clearTimeout(jobId);
}

/** OpenSeadragon.SUBPIXEL_ROUNDING_OCCURRENCES.ALWAYS */
const ALWAYS_ROUND = 2;

const unstretched = /* @__PURE__ */ new WeakSet<object>();

/** The canvas drawer hides seams by stretching each tile a pixel, which would move outlines off their cells. */
function keepUnstretched(image: ViewerImage): void {
  const drawer = image.viewer.drawer as unknown as { minimumOverlapRequired(image: ViewerImage): boolean };
  unstretched.add(image);
  if (unstretched.has(drawer)) return;
  unstretched.add(drawer);
  const isStretched = drawer.minimumOverlapRequired.bind(drawer);
  // Turned tiles cannot meet on whole pixels, so they do need it.
  const isTurned = (each: ViewerImage): boolean =>
    (each.getRotation() + each.viewer.viewport.getRotation()) % 360 !== 0;
  drawer.minimumOverlapRequired = (each) => (!unstretched.has(each) || isTurned(each)) && isStretched(each);
}

export function prepareForTranslucency(image: ViewerImage): void {
  keepUnstretched(image);
  // The WebGL drawer blends as if tiles were premultiplied, but by default does not upload them so.
  const drawer = image.viewer.drawer as { setUnpackWithPremultipliedAlpha?: (enabled: boolean) => void };
  drawer.setUnpackWithPremultipliedAlpha?.(true);
  // The canvas drawer leaves a faint seam where a tile ends within a pixel of the screen.
  image.subPixelRoundingForTransparency = ALWAYS_ROUND;
  // Its other cure for seams is then not needed, and would leave a gap along the viewer's edge.
  image.smoothTileEdgesMinZoom = Infinity;
}
