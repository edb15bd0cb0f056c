/**
 * Shows any source as a deck.gl layer over Viv, and analyses what Viv's loaders open.
 *
 * @module cytotile/deck
 */

export { SourceLayer, type LabelPickingInfo, type SourceLayerProps } from './deck/source-layer.js';
export { vivSource, type VivPixelSource, type VivSelection, type VivSourceOptions } from './deck/viv-source.js';
export type { TilePlace, TileRenderer } from './tiles/options.js';
