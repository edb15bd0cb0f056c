export type { CellLayout, Compression, EncodedPlanes } from '../../core/cell-batch.js';
export { MemorySink, type Destination, type Sink } from '../output/sink.js';
export { encodePlanes } from './encode-planes.js';
export { toFloat16 } from './float16.js';
export { writeH5sc, type EncodedCells, type WriteH5scOptions } from './write-h5sc.js';
