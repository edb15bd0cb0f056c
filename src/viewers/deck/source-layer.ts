import { CompositeLayer, COORDINATE_SYSTEM } from '@deck.gl/core';
import type { CompositeLayerProps, GetPickingInfoParams, PickingInfo, UpdateParameters } from '@deck.gl/core';
import { TileLayer } from '@deck.gl/geo-layers';
import { BitmapLayer } from '@deck.gl/layers';
import { mat4, vec3 } from 'gl-matrix';
import { clamp } from '../../core/math.js';
import type { Rect } from '../../core/pixels.js';
import type { TileSource } from '../../core/source.js';
import type { Rgba } from '../../ops/draw/picture.js';
import type { Context } from '../../runtime/context.js';
import { relativeTo } from '../../slide/run/grid.js';
import { checkCallback, type LayerOptions } from '../tiles/options.js';
import { Tiles, type Patch, type TileIndex } from '../tiles/tiles.js';
import { CancellingTileset } from './tileset.js';

interface OwnProps extends Omit<LayerOptions, 'onError'> {
  ctx: Context;
  source: TileSource;
}

/** The layer options, and deck.gl's own props, such as `id`, `opacity`, `pickable`, `modelMatrix` and `onError`. */
export type SourceLayerProps = OwnProps & CompositeLayerProps;

export type LabelPickingInfo = PickingInfo & {
  /** The label that is drawn under the pointer, or 0. Absent if the source cannot be labels. */
  label?: number;
};

interface DrawnTile {
  /** Plain memory, so that the only thing to free is the texture, which the bitmap layer owns. */
  image: ImageData;
  rect: Rect;
  downsample: number;
  /** Kept because picking cannot wait for a read. */
  labels?: Patch;
  byteLength: number;
}

/** A change of any of these needs other pixels; a new `render` does not. */
const READ_PROPS = ['ctx', 'source', 'kind', 'halo', 'tileSize', 'cacheBytes', 'workers', 'retries'] as const;
/** Cancelled tiles have no bytes, and must be forgotten too. */
const MAX_TILES = 2048;

function cropPicture({ data, width, height }: Rgba, rect: Rect): ImageData {
  if (rect.width === width && rect.height === height) return new ImageData(data, width, height);
  const image = new ImageData(rect.width, rect.height);
  for (let row = 0; row < rect.height; row++) {
    const start = 4 * ((rect.y + row) * width + rect.x);
    image.data.set(data.subarray(start, start + 4 * rect.width), 4 * row * rect.width);
  }
  return image;
}

/**
 * Any source as a deck.gl layer in Viv's coordinates, where a unit is one pixel of level 0.
 *
 * @example
 * new SourceLayer({ id: 'cells', ctx, source: labels, pickable: true, onHover: ({ label }) => console.log(label) });
 */
export class SourceLayer extends CompositeLayer<OwnProps> {
  static override layerName = 'CytotileSourceLayer';
  /** @internal */
  declare state: { tiles?: Tiles; generation: number };

  constructor(
    props: Omit<SourceLayerProps, 'onHover' | 'onClick'> & {
      onHover?: (info: LabelPickingInfo, event: never) => unknown;
      onClick?: (info: LabelPickingInfo, event: never) => unknown;
    },
  ) {
    super(props as SourceLayerProps);
  }

  override initializeState(): void {
    this.state = { generation: 0 };
  }

  override updateState({ props, oldProps }: UpdateParameters<this>): void {
    checkCallback('render', props.render);
    if (this.state.tiles && READ_PROPS.every((name) => props[name] === oldProps[name])) return;
    const { ctx, source, kind, halo, tileSize, cacheBytes, workers, retries } = props;
    // If the new props are refused, the old source must not stay on show.
    this.setState({ tiles: undefined, generation: this.state.generation + 1 });
    this.setState({ tiles: new Tiles(ctx, source, { kind, halo, tileSize, cacheBytes, workers, retries }) });
  }

  override finalizeState(context: this['context']): void {
    super.finalizeState(context);
    this.state.tiles?.clear();
  }

  override renderLayers(): TileLayer<DrawnTile | null> | null {
    const { tiles, generation } = this.state;
    if (!tiles) return null;
    const { render, modelMatrix, onError, updateTriggers } = this.props;
    const { width, height } = tiles.source.levels[0];
    const scale = modelMatrix ? Math.hypot(modelMatrix[0], modelMatrix[1]) : 1;
    const filter = tiles.crisp ? 'nearest' : 'linear';
    return new TileLayer<DrawnTile | null>(this.getSubLayerProps({ id: `tiles-${generation}` }), {
      coordinateSystem: COORDINATE_SYSTEM.CARTESIAN,
      TilesetClass: CancellingTileset,
      tileSize: tiles.tileSize,
      extent: [0, 0, width, height],
      minZoom: -tiles.halvings,
      maxZoom: 0,
      zoomOffset: Math.round(Math.log2(scale)),
      // Tiles limits the work itself.
      maxRequests: 0,
      maxCacheByteSize: tiles.drawnBytes,
      maxCacheSize: MAX_TILES,
      refinementStrategy: 'no-overlap',
      updateTriggers: { getTileData: [render, updateTriggers?.render].flat() },
      getTileData: ({ index: { x, y, z }, signal }) =>
        this.drawTile(tiles, { downsample: 2 ** -z, column: x, row: y }, signal),
      onTileError: (error: Error) => (onError ?? console.error)(error),
      renderSubLayers: ({ data: tile, ...props }) => {
        if (!tile) return null;
        const { x, y, width, height } = tile.rect;
        const bounds = [x, y + height, x + width, y].map((edge) => edge * tile.downsample);
        return new BitmapLayer(props, {
          image: tile.image,
          bounds: bounds as [number, number, number, number],
          textureParameters: { magFilter: filter, minFilter: filter, mipmapFilter: 'none' },
        });
      },
    });
  }

  override getPickingInfo({ info }: GetPickingInfoParams): LabelPickingInfo {
    if (!this.state.tiles?.crisp) return info;
    const label = this.labelAt(info);
    // deck.gl takes a pick without an object for one of nothing.
    return Object.assign(info, { label, object: label === 0 ? undefined : { label } });
  }

  private labelAt({ tile, coordinate }: PickingInfo & { tile?: { content: DrawnTile | null } }): number {
    const { labels, rect } = tile?.content ?? {};
    if (!labels || !rect || !coordinate) return 0;
    const point: vec3 = [coordinate[0], coordinate[1], 0];
    // Plain arrays, since single precision is too coarse for a slide.
    const inverse = this.props.modelMatrix && mat4.invert(new Array(16) as mat4, this.props.modelMatrix as mat4);
    if (inverse) vec3.transformMat4(point, point, inverse);
    const { pixels, window, downsample } = labels;
    const x = clamp(Math.floor(point[0] / downsample), rect.x, rect.x + rect.width - 1);
    const y = clamp(Math.floor(point[1] / downsample), rect.y, rect.y + rect.height - 1);
    return pixels.data[(y - window.y) * window.width + x - window.x];
  }

  private async drawTile(tiles: Tiles, index: TileIndex, signal?: AbortSignal): Promise<DrawnTile | null> {
    const rect = tiles.rectOf(index);
    // deck.gl also asks for tiles that only touch the image's edge.
    if (rect.width * rect.height === 0) return null;
    const patch = await tiles.read(index, signal);
    const picture = await tiles.render(patch, this.props.render, (_, picture) => picture.read(), signal);
    const image = cropPicture(picture, relativeTo(rect, patch.window));
    const labels = tiles.crisp ? patch : undefined;
    const byteLength = image.data.byteLength + (labels?.pixels.data.byteLength ?? 0);
    return { image, rect, downsample: index.downsample, labels, byteLength };
  }
}
