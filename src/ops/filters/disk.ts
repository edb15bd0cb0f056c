import { squaredRadius } from '../../core/math.js';

/** The offsets dx, dy of a disk without its centre, nearest first. */
export function diskOffsets(radius: number): Int32Array {
  const reach = Math.floor(radius);
  const offsets: [number, number][] = [];
  for (let dy = -reach; dy <= reach; dy++) {
    for (let dx = -reach; dx <= reach; dx++) {
      if ((dx !== 0 || dy !== 0) && dx * dx + dy * dy <= squaredRadius(radius)) offsets.push([dx, dy]);
    }
  }
  return Int32Array.from(offsets.sort(([ax, ay], [bx, by]) => ax * ax + ay * ay - bx * bx - by * by).flat());
}
