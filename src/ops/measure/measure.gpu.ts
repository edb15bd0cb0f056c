import countDigits from '../../../shaders/measure/count-digits.wgsl';
import pickDigit from '../../../shaders/measure/pick-digit.wgsl';
import sumShapes from '../../../shaders/measure/sum-shapes.wgsl';
import sumValues from '../../../shaders/measure/sum-values.wgsl';
import { keyBits, valueOfKey } from '../../core/keys.js';
import { LabelMap } from '../../core/label-map.js';
import { range } from '../../core/math.js';
import type { DType, Size } from '../../core/pixels.js';
import type { GpuArray } from '../../gpu/array.js';
import type { KernelArguments } from '../../gpu/kernel.js';
import type { Raster } from '../../runtime/raster.js';
import type { Work } from '../../runtime/work.js';
import { uploadLabelMap } from '../labels/label-input.js';
import { candidateLabels } from '../labels/list-labels.js';
import { decodeShapes, decodeValues, SHAPE_WORDS, VALUE_WORDS } from './decode-sums.js';
import { pickSums, SHAPE, VALUES, type LabelSums } from './sums.js';

/** Rows that one thread walks down; see shaders/measure/walk.wgsl. */
const BAND = 64;

/** The groups of pixels to sum over: those of each label, or with no `labels` among the arguments, the whole image. */
export interface Groups extends Size {
  count: number;
  args: KernelArguments;
}

export function labelGroups(work: Work, labels: Raster, ids: Uint32Array): Groups {
  const args = { ...uploadLabelMap(work, LabelMap.from(ids)), labels: labels.device() };
  return { width: labels.width, height: labels.height, count: ids.length, args };
}

/** Launches a kernel that includes measure/walk.wgsl. */
export function walk(work: Work, kernel: string, { width, height, args }: Groups, more: KernelArguments): void {
  work.launch(kernel, [width, Math.ceil(height / BAND)], { ...args, ...more, height, band: BAND });
}

export function sumValuesGpu(work: Work, groups: Groups, image: GpuArray): GpuArray<'uint32'> {
  const sums = work.gpuZeros(groups.count * VALUE_WORDS);
  // 32-bit values are summed relative to their range, which takes a pass of its own to find.
  const WIDE = keyBits(image.dtype) === 32;
  walk(work, sumValues, groups, { image, sums, RANGE: true, SUMS: !WIDE });
  if (WIDE) walk(work, sumValues, groups, { image, sums, SUMS: true, WIDE });
  return sums;
}

/** Radix selection, four bits a pass, of the lower or upper middle of every group at once. Gives (key, rank) pairs. */
function selectMiddle(work: Work, groups: Groups, image: GpuArray, sums: GpuArray, upper: number): GpuArray<'uint32'> {
  const found = work.gpuZeros(2 * groups.count);
  work.briefly(() => {
    const counts = work.gpuZeros(16 * groups.count);
    const top = keyBits(image.dtype) - 4;
    for (let shift = top; shift >= 0; shift -= 4) {
      walk(work, countDigits, groups, { image, found, counts, shift });
      work.launch(pickDigit, groups.count, { sums, found, counts, shift, top, upper });
    }
  });
  return found;
}

function decodeMedians(dtype: DType, lower: Uint32Array, upper: Uint32Array, values: Float64Array): Float64Array {
  return new Float64Array(lower.length / 2).map((_, row) => {
    if (values[row * VALUES.stride + VALUES.count] === 0) return NaN;
    return (valueOfKey(dtype, lower[2 * row]) + valueOfKey(dtype, upper[2 * row])) / 2;
  });
}

export async function measureGpu(
  work: Work,
  labels: Raster,
  image: Raster | undefined,
  median: boolean,
): Promise<LabelSums> {
  const label = await candidateLabels(work, labels);
  const groups = labelGroups(work, labels, label);
  const shapeSums = work.gpuZeros(label.length * SHAPE_WORDS);
  walk(work, sumShapes, groups, { sums: shapeSums });
  const planes = image ? range(image.channels).map((channel) => image.device(channel)) : [];
  const valueSums = planes.map((plane) => sumValuesGpu(work, groups, plane));
  const middles = median
    ? planes.flatMap((plane, c) => [0, 1].map((upper) => selectMiddle(work, groups, plane, valueSums[c], upper)))
    : [];

  const [shapeWords, ...words] = await work.read([shapeSums, ...valueSums, ...middles]);
  const shapes = decodeShapes(shapeWords);
  const values = planes.map(({ dtype }, c) => decodeValues(dtype, words[c]));
  const found = words.slice(planes.length);
  const medians = median
    ? planes.map(({ dtype }, c) => decodeMedians(dtype, found[2 * c], found[2 * c + 1], values[c]))
    : undefined;
  const present = label.map((_, row) => row).filter((row) => shapes[row * SHAPE.stride + SHAPE.area] > 0);
  return pickSums({ label, shapes, values, medians }, present);
}
