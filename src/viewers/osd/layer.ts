import { checkInteger, checkNumber, checkPositive } from '../../core/checks.js';
import { CytotileError } from '../../core/errors.js';
import type { Rect } from '../../core/pixels.js';
import type { TileSource } from '../../core/source.js';
import type { Context } from '../../runtime/context.js';
import type { ComputeOptions } from '../../slide/run/options.js';
import { checkOneChannel } from '../../slide/sources/derive.js';
import { readWindow } from '../../slide/sources/image-source.js';
import type { LayerOptions, TileRenderer } from '../tiles/options.js';
import { checkViewer, imagesOf, mirrored, partialLayers, slideOf, toImage, type Position } from './frame.js';
import type { TiledImage, Viewer } from './internals.js';
import { createTileSource, sourceBehind } from './tile-source.js';

export interface AddLayerOptions extends LayerOptions {
  /** Default 1. */
  opacity?: number;
  /** The place among the viewer's images, from the bottom. Default: on top. */
  index?: number;
  /** The source, of any resolution, covers only this rectangle of the slide, such as a preview of the current view. */
  region?: Rect;
}

export interface Layer {
  readonly tiledImage: TiledImage;
  /** Redraws from the cached pixels; each tile stays until its new picture is ready. Undefined is the default. */
  setRenderer(render: TileRenderer | undefined): void;
  /** Cancels the layer's work and frees its tiles. */
  remove(): void;
}

function checkRegion(region: Rect): void {
  for (const side of ['x', 'y'] as const) checkNumber(`region.${side}`, region?.[side]);
  for (const side of ['width', 'height'] as const) checkPositive(`region.${side}`, region[side]);
}

/** An image turns about its centre, so that is the point to match. */
function cover(image: TiledImage, slide: TiledImage, region: Rect | undefined): void {
  const [own, full] = [image.getContentSize(), slide.getContentSize()];
  const { x, y, width } = region ?? { x: 0, y: 0, width: full.x };
  const height = (width * own.y) / own.x;
  const scale = slide.getBoundsNoRotate().width / full.x;
  const corner = slide.imageToViewportCoordinates(mirrored(slide, x + width / 2), y + height / 2);
  corner.x -= (scale * width) / 2;
  corner.y -= (scale * height) / 2;
  image.setWidth(scale * width, true);
  image.setPosition(corner, true);
  image.setRotation(slide.getRotation(), true);
  image.setFlip(slide.getFlip());
}

/**
 * Lays a source over the slide that the viewer shows, or opens it as the slide if there is none. Rejects with the code
 * `aborted` if the viewer is closed first.
 *
 * @example
 * const layer = await addLayer(viewer, ctx, labels, { opacity: 0.8 });
 * layer.setRenderer((ctx, tile) => renderLabels(ctx, tile, { color: [1, 1, 0] }));
 */
export async function addLayer(
  viewer: Viewer,
  ctx: Context,
  source: TileSource,
  options: AddLayerOptions = {},
): Promise<Layer> {
  const { opacity = 1, index, region } = options;
  checkViewer(viewer);
  checkNumber('opacity', opacity, 0, 1);
  if (index !== undefined) checkInteger('index', index, 0);
  if (region !== undefined) checkRegion(region);
  const tileSource = createTileSource(ctx, source, options);

  return new Promise((resolve, reject) => {
    const onClose = (): void => fail(new CytotileError('aborted', 'The viewer was closed before the layer was added.'));
    const fail = (error: unknown): void => {
      viewer.removeHandler('close', onClose);
      reject(error);
    };
    const onAdded = (tiledImage: TiledImage): void => {
      const remove = (): void => {
        if (viewer.world?.getIndexOfItem(tiledImage) >= 0) viewer.world.removeItem(tiledImage);
      };
      try {
        if (region) partialLayers.add(tiledImage);
        const hasSlide = imagesOf(viewer).some((image) => image !== tiledImage && !partialLayers.has(image));
        if (region || hasSlide) {
          cover(tiledImage, slideOf(viewer, tiledImage), region);
          // Coarse stand-ins would show through a translucent layer, and cost as much as the tiles that are wanted.
          Object.assign(tiledImage, { immediateRender: true });
        }
        viewer.removeHandler('close', onClose);
        resolve({ tiledImage, setRenderer: tileSource.setRenderer, remove });
      } catch (error) {
        remove();
        fail(error);
      }
    };
    viewer.addHandler('close', onClose);
    viewer.addTiledImage({
      tileSource,
      opacity,
      index,
      success: (event) => onAdded((event as unknown as { item: TiledImage }).item),
      error: ({ message }) => fail(new CytotileError('read-failed', `The viewer refused the layer: ${message}`)),
    });
  });
}

/**
 * The label at full resolution under a pixel of the viewer's element, or 0. Labels that are shown as a layer are taken
 * where that layer lies; others are taken to cover the slide.
 *
 * @example
 * viewer.addHandler('canvas-click', async ({ position }) => console.log(await pickLabel(viewer, ctx, labels, position)));
 */
export async function pickLabel(
  viewer: Viewer,
  ctx: Context,
  labels: TileSource,
  position: Position,
  options: ComputeOptions & { signal?: AbortSignal } = {},
): Promise<number> {
  checkOneChannel('labels', labels);
  const image = imagesOf(viewer).findLast((image) => sourceBehind(image) === labels) ?? slideOf(viewer);
  const { width, height } = labels.levels[0];
  const scale = width / image.getContentSize().x;
  const point = toImage(viewer, image, position);
  const [x, y] = [Math.floor(point.x * scale), Math.floor(point.y * scale)];
  if (x < 0 || y < 0 || x >= width || y >= height) return 0;
  const request = { level: 0, x, y, width: 1, height: 1, signal: options.signal };
  return (await readWindow(ctx, labels, request, options)).data[0];
}
