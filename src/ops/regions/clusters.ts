import { cropPixels, type Pixels, type Rect } from '../../core/pixels.js';
import type { Raster } from '../../runtime/raster.js';
import type { Work } from '../../runtime/work.js';
import { expandLabels } from '../distance/distance.js';
import { labelsAfterFilter, relabel } from '../labels/relabel.js';
import { isZero, packBits, unpackBits } from '../masks/bits.js';
import { connectedComponents } from '../masks/components.js';
import { erode } from '../masks/morphology.js';
import { threshold } from '../masks/threshold.js';
import { measure } from '../measure/measure.js';
import type { Cluster } from './split-cluster.js';

export interface ClusterImages {
  mask: Raster<'uint8'>;
  clusters: Raster<'uint32'>;
  /** Of each cluster. */
  boxes: Rect[];
}

/** The whole-image steps: drops ragged pieces of foreground as debris, and gives every pixel to the nearest other. */
export async function findClusters(work: Work, offsets: Raster, maxIrregularity: number): Promise<ClusterImages> {
  const foreground = await threshold(work, offsets, { threshold: 0 });
  const pieces = await connectedComponents(work, foreground);
  const { label, area, channels } = await measure(work, pieces, await erode(work, foreground, { radius: 1 }));
  const isDebris = (row: number): boolean => (area[row] - channels[0].sum[row]) / area[row] > maxIrregularity;
  const debris = relabel(work, pieces, label, labelsAfterFilter(label, isDebris));
  const kept = relabel(
    work,
    pieces,
    label,
    labelsAfterFilter(label, (row) => !isDebris(row), true),
  );
  const clusters = await expandLabels(work, kept, { distance: Infinity });
  const { minX, minY, maxX, maxY } = await measure(work, clusters);
  const boxes = Array.from(minX, (x, row) => ({
    x,
    y: minY[row],
    width: maxX[row] - x,
    height: maxY[row] - minY[row],
  }));
  return { mask: unpackBits(work, packBits(work, debris, isZero('uint32'))), clusters, boxes };
}

function isLocalMaximum({ data, width, height }: Pixels, x: number, y: number, connectivity: 4 | 8): boolean {
  for (let otherY = Math.max(y - 1, 0); otherY <= Math.min(y + 1, height - 1); otherY++) {
    for (let otherX = Math.max(x - 1, 0); otherX <= Math.min(x + 1, width - 1); otherX++) {
      const isNeighbour = connectivity === 8 || otherX === x || otherY === y;
      if (isNeighbour && data[otherY * width + otherX] > data[y * width + x]) return false;
    }
  }
  return true;
}

export interface HostImages {
  offsets: Pixels;
  mask: Pixels<Uint8Array>;
  clusters: Pixels<Uint32Array>;
}

export function cutCluster(images: HostImages, label: number, box: Rect, connectivity: 4 | 8): Cluster {
  const { width, height } = box;
  const offsets = new Float32Array(cropPixels(images.offsets, box).data);
  const mask = cropPixels(images.mask, box).data;
  const labels = cropPixels(images.clusters, box).data;
  const pixels = new Int32Array(labels.length);
  const maxima: number[] = [];
  let count = 0;
  let highest = -1;
  for (let i = 0; i < labels.length; i++) {
    if (labels[i] !== label) continue;
    pixels[count++] = i;
    if (!(offsets[i] > 0 && mask[i])) continue;
    if (highest < 0 || offsets[i] > offsets[highest]) highest = i;
    if (isLocalMaximum(images.offsets, box.x + (i % width), box.y + Math.floor(i / width), connectivity))
      maxima.push(i);
  }
  // A cluster has no maximum of its own if its top touches a higher pixel of another at a corner.
  return {
    width,
    height,
    offsets,
    mask,
    pixels: pixels.slice(0, count),
    seeds: maxima.length > 0 ? maxima : [highest],
  };
}
