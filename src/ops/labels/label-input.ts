import { CytotileError } from '../../core/errors.js';
import type { LabelMap } from '../../core/label-map.js';
import { LIMITS } from '../../core/limits.js';
import type { KernelArguments } from '../../gpu/kernel.js';
import type { Raster } from '../../runtime/raster.js';
import type { Work } from '../../runtime/work.js';

/** Labels of any element type as uint32. Kernels read the narrower unsigned types as they are. */
export async function toLabels(work: Work, name: string, image: Raster): Promise<Raster<'uint32'>> {
  const unsigned = image.dtype.startsWith('uint');
  if (image.dtype === 'uint32' || (unsigned && !image.isOnHost)) return image as Raster<'uint32'>;
  const { data } = await image.toHost();
  const labels = work.raster('uint32', image, image.channels);
  const converted = labels.pixels().data;
  converted.set(data);
  for (let i = 0; i < data.length && !unsigned; i++) {
    if (converted[i] === data[i]) continue;
    const where = `(${i % image.width}, ${Math.floor(i / image.width) % image.height})`;
    throw new CytotileError('invalid-image', `${name} has ${data[i]} at ${where}; labels are whole numbers from 0 up.`);
  }
  return labels;
}

export function checkLabelCount(count: number): void {
  if (count <= LIMITS.labels) return;
  const message = `The image has more than ${LIMITS.labels} different labels, which is the limit. Use cytotile/slide.`;
  throw new CytotileError('limit-exceeded', message);
}

/** The arguments of a kernel that includes common/label-map.wgsl. */
export function uploadLabelMap(work: Work, map: LabelMap): KernelArguments {
  return { label_map: work.upload(map.entries), map_shift: map.shift };
}
