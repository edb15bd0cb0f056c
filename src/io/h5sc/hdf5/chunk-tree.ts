import { throwIfAborted } from '../../../core/errors.js';
import type { Sink } from '../../output/sink.js';
import { NO_ADDRESS, setUint64, utf8 } from './bytes.js';
import type { ChunkedDataset } from './messages.js';
import { CHUNK_TREE_K } from './superblock.js';

/** All chunks of a dataset, in row-major order. */
export interface StoredChunks {
  addresses: Float64Array;
  /** One of the full length has skipped the filter. */
  lengths: Uint32Array;
}

const FAN_OUT = 2 * CHUNK_TREE_K;
const HEADER_BYTES = 24;
const CHUNK_NODE = 1;

/** A key is a chunk's stored length, the filters that it skipped, and where in the dataset it begins. */
function keyWriter(dataset: ChunkedDataset, lengths: Uint32Array, view: DataView): (at: number, chunk: number) => void {
  const { shape, chunkShape, elementBytes, filter } = dataset;
  const rawLength = chunkShape.reduce((product, side) => product * side, elementBytes);
  const grid = shape.map((side, axis) => Math.ceil(side / chunkShape[axis]));
  return (at, chunk) => {
    // The key that closes the tree names the chunk after the last.
    const length = chunk < lengths.length ? lengths[chunk] : 0;
    view.setUint32(at, length, true);
    view.setUint32(at + 4, filter && length === rawLength ? 1 : 0, true);
    for (let axis = grid.length - 1; axis > 0; axis--) {
      setUint64(view, at + 8 + 8 * axis, (chunk % grid[axis]) * chunkShape[axis]);
      chunk = Math.floor(chunk / grid[axis]);
    }
    setUint64(view, at + 8, chunk * chunkShape[0]);
  };
}

/**
 * Writes the version 1 B-tree of a dataset's chunks and returns the root's address. It goes level by level from the
 * leaves; nodes are of one size, so every address follows by arithmetic and only one node is in memory.
 */
export async function writeChunkTree(
  sink: Sink,
  dataset: ChunkedDataset,
  { addresses, lengths }: StoredChunks,
  signal?: AbortSignal,
): Promise<number> {
  if (lengths.length === 0) return NO_ADDRESS;
  const keyBytes = 8 + 8 * (dataset.shape.length + 1);
  const node = new Uint8Array(HEADER_BYTES + FAN_OUT * (keyBytes + 8) + keyBytes);
  node.set(utf8('TREE'));
  const view = new DataView(node.buffer);
  const writeKey = keyWriter(dataset, lengths, view);

  let levelBelow = 0;
  for (let level = 0, chunksPerChild = 1; ; level++, chunksPerChild *= FAN_OUT) {
    const children = Math.ceil(lengths.length / chunksPerChild);
    const levelAddress = sink.position;
    for (let first = 0; first < children; first += FAN_OUT) {
      throwIfAborted(signal);
      const end = Math.min(children, first + FAN_OUT);
      node.fill(0, HEADER_BYTES).set([CHUNK_NODE, level], 4);
      view.setUint16(6, end - first, true);
      setUint64(view, 8, first > 0 ? sink.position - node.length : NO_ADDRESS);
      setUint64(view, 16, end < children ? sink.position + node.length : NO_ADDRESS);
      let at = HEADER_BYTES;
      for (let child = first; child < end; child++, at += keyBytes + 8) {
        writeKey(at, child * chunksPerChild);
        setUint64(view, at + keyBytes, level === 0 ? addresses[child] : levelBelow + child * node.length);
      }
      writeKey(at, Math.min(lengths.length, end * chunksPerChild));
      await sink.write(node);
    }
    if (children <= FAN_OUT) return levelAddress;
    levelBelow = levelAddress;
  }
}
