import { _Tileset2D as Tileset2D } from '@deck.gl/geo-layers';

/** What the base class keeps to itself. */
interface Bookkeeping {
  _cacheByteSize: number;
  _dirty: boolean;
}

/** deck.gl's tile set, except that it cancels every tile that leaves the view and keeps a true count of its bytes. */
export class CancellingTileset extends Tileset2D {
  override update(...args: Parameters<Tileset2D['update']>): number {
    const frame = super.update(...args);
    for (const tile of this.tiles) if (tile.isLoading && !tile.isSelected) tile.abort();
    // The base class goes on counting tiles that were reloaded, until it keeps nothing but what is in view.
    (this as unknown as Bookkeeping)._cacheByteSize = this.tiles.reduce((bytes, tile) => bytes + tile.byteLength, 0);
    return frame;
  }

  override reloadAll(): void {
    super.reloadAll();
    // Otherwise the tiles that were just dropped are still listed, and drawn.
    (this as unknown as Bookkeeping)._dirty = true;
  }
}
