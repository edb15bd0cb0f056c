/**
 * Shows any source in OpenSeadragon 6, and analyses what a viewer has open. It imports nothing from OpenSeadragon, so
 * it works with whichever copy the page has.
 *
 * @module cytotile/openseadragon
 */

export { visibleRegion, type Position } from './osd/frame.js';
export { addLayer, pickLabel, type AddLayerOptions, type Layer } from './osd/layer.js';
export { createTileSource, type ViewerTileSource } from './osd/tile-source.js';
export { viewerSource } from './osd/viewer-source.js';
export type { LayerOptions, TilePlace, TileRenderer } from './tiles/options.js';
