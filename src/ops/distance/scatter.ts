import scatterKernel from '../../../shaders/distance/scatter.wgsl';
import type { Size } from '../../core/pixels.js';
import type { Raster } from '../../runtime/raster.js';
import type { Work } from '../../runtime/work.js';

/** A label image that is 0 but for these pairs of position (y · width + x) and label. No two have one position. */
export function scatter(work: Work, size: Size, pairs: Uint32Array): Raster<'uint32'> {
  const result = work.zeros('uint32', size);
  if (work.onGpu) {
    work.launch(scatterKernel, pairs.length / 2, { pairs: work.upload(pairs), result: result.device() });
  } else {
    const labels = result.host();
    for (let at = 0; at < pairs.length; at += 2) labels[pairs[at]] = pairs[at + 1];
  }
  return result;
}
