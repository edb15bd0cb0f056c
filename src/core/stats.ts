/** Counters of one context, from its creation on. */
export interface Stats {
  dispatches: number;
  /** Times that the host waited for the GPU. */
  readbacks: number;
  bytesUploaded: number;
  bytesRead: number;
  /** The sizes of the arrays bound to each dispatch, added up: the traffic if each is gone through once. */
  bytesBound: number;
  pipelinesCreated: number;
  buffersCreated: number;
  /** Held by results and running operations. Idle pooled memory does not count. */
  gpuBytesInUse: number;
  peakGpuBytes: number;
  hostBytesInUse: number;
}

export function createStats(): Stats {
  return {
    dispatches: 0,
    readbacks: 0,
    bytesUploaded: 0,
    bytesRead: 0,
    bytesBound: 0,
    pipelinesCreated: 0,
    buffersCreated: 0,
    gpuBytesInUse: 0,
    peakGpuBytes: 0,
    hostBytesInUse: 0,
  };
}
