import flatten from '../../../shaders/masks/flatten.wgsl';
import join from '../../../shaders/masks/join.wgsl';
import keepEnclosed from '../../../shaders/masks/keep-enclosed.wgsl';
import markOutside from '../../../shaders/masks/mark-outside.wgsl';
import numberRoots from '../../../shaders/masks/number-roots.wgsl';
import paintComponents from '../../../shaders/masks/paint-components.wgsl';
import plant from '../../../shaders/masks/plant.wgsl';
import type { GpuArray } from '../../gpu/array.js';
import type { KernelArguments } from '../../gpu/kernel.js';
import type { Work } from '../../runtime/work.js';
import { launchWords, layoutOf, type Bits } from './bits.js';

/** The arguments of the kernels that include masks/forest.wgsl, with all runs joined. */
function growForest(work: Work, bits: Bits, diagonal: boolean): KernelArguments {
  const words = bits.words.length;
  const forest = { ...layoutOf(bits), bits: bits.words.device(), parents: work.gpuArray('uint32', 16 * words) };
  work.launch(plant, words, forest);
  work.launch(join, [bits.stride, bits.height], { ...forest, diagonal: Number(diagonal) });
  return forest;
}

export function labelComponentsGpu(work: Work, bits: Bits, diagonal: boolean, result: GpuArray): void {
  const { width, height, stride } = bits;
  const forest = growForest(work, bits, diagonal);
  const counts = {
    roots: work.gpuArray('uint32', bits.words.length),
    totals: work.gpuZeros(height + Math.ceil(height / 128)),
  };
  work.launch(flatten, [stride, height], { ...forest, ...counts });
  work.launch(numberRoots, height, { ...forest, ...counts });
  work.launch(paintComponents, [width, height], { ...forest, result });
}

export function fillHolesGpu(work: Work, background: Bits, period: number, result: Bits): void {
  const forest = {
    ...growForest(work, background, false),
    outside: work.gpuZeros(Math.ceil(background.words.length / 2)),
  };
  work.launch(markOutside, [background.stride, background.height], { ...forest, period });
  launchWords(work, keepEnclosed, result, forest);
}
