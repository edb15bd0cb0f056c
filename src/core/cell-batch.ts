/** What a run of single-cell extraction will give; known before its first batch. */
export interface CellLayout {
  /** The cells that will be extracted, ascending, each with its id and class as `measure` gives them. */
  label: Uint32Array;
  id: (string | number)[];
  class: (string | null)[];
  /** Their centroids in the first mask, in the slide's pixels. */
  centroidX: Float64Array;
  centroidY: Float64Array;
  /** The labels left out because their window passes the border, ascending. */
  skipped: Uint32Array;
  /** The labels of polygons that cover no pixel, and so are no cells. */
  uncovered: Uint32Array;
  /** The extracted labels that have no pixel in the second mask, so that their channels are blank. */
  unpaired: Uint32Array;
  size: number;
  maskNames: string[];
  channelNames: string[];
  /** The quantiles that each image channel is normalized by, or false. */
  normalize: readonly [number, number] | false;
}

export type Compression = 'lzf' | 'gzip' | 'none';

/** Planes of float16 (cell by cell, masks then channels), each compressed by itself, end to end in `bytes`. */
export interface EncodedPlanes {
  bytes: Uint8Array;
  /** The stored length of each plane. One of the raw length, 2 × size × size, did not shrink and is stored raw. */
  lengths: Uint32Array;
}
