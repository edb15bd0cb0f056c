// Kernels reach their arrays through these generated functions, so one kernel serves every element type, and arrays
// that are too large for one binding. docs/architecture.md lists them.
import { keyBits, keyOffset } from '../core/keys.js';
import { BINDING_BYTES, isSplit, type GpuArray } from './array.js';

export type Access = 'read' | 'write' | 'atomic';

const HALF = BINDING_BYTES / 4;

function wordAccessors(name: string, access: Access, split: boolean, binding: number): string {
  const type = access === 'atomic' ? 'atomic<u32>' : 'u32';
  const mode = access === 'read' ? 'read' : 'read_write';
  const declare = (half: number): string =>
    `@group(0) @binding(${binding + half}) var<storage, ${mode}> ${name}_${half}: array<${type}>;`;
  const at = (statement: (word: string) => string): string =>
    split
      ? `{ if (i < ${HALF}u) { ${statement(`${name}_0[i]`)}; } else { ${statement(`${name}_1[i - ${HALF}u]`)}; } }`
      : `{ ${statement(`${name}_0[i]`)}; }`;
  const lines = [declare(0), split ? declare(1) : ''];
  if (access === 'atomic') {
    lines.push(
      `fn ${name}_word(i: u32) -> u32 ${at((word) => `return atomicLoad(&${word})`)}`,
      `fn ${name}_set(i: u32, v: u32) ${at((word) => `atomicStore(&${word}, v)`)}`,
      `fn ${name}_claim(i: u32, v: u32) -> bool ${at((w) => `return atomicCompareExchangeWeak(&${w}, 0u, v).exchanged`)}`,
      ...['Add', 'Min', 'Max', 'Or', 'Xor'].map(
        (op) => `fn ${name}_${op.toLowerCase()}(i: u32, v: u32) -> u32 ${at((w) => `return atomic${op}(&${w}, v)`)}`,
      ),
    );
  } else {
    lines.push(`fn ${name}_word(i: u32) -> u32 ${at((word) => `return ${word}`)}`);
    if (access === 'write') lines.push(`fn ${name}_set(i: u32, v: u32) ${at((word) => `${word} = v`)}`);
  }
  return lines.join('\n');
}

function elementAccessors(name: string, { dtype }: GpuArray): string {
  const bits = keyBits(dtype);
  const perWord = 32 / bits;
  const isFloat = dtype === 'float32';
  const signed = keyOffset(dtype) > 0;
  const left = `(word << (${32 - bits}u - lane * ${bits}u))`;
  const unpacked = signed ? `bitcast<u32>(bitcast<i32>${left} >> ${32 - bits}u)` : `${left} >> ${32 - bits}u`;
  const key = isFloat ? 'select(v ^ 0x80000000u, 0u - v, v >= 0x80000000u)' : `v + ${keyOffset(dtype)}u`;
  const number = isFloat ? 'bitcast<f32>(v)' : signed ? 'f32(bitcast<i32>(v))' : 'f32(v)';
  return `
const ${name}_PER_WORD = ${perWord}u;
const ${name}_FLOAT = ${isFloat};
fn ${name}_unpack(word: u32, lane: u32) -> u32 { return ${unpacked}; }
fn ${name}_to_key(v: u32) -> u32 { return ${key}; }
fn ${name}_is_nan(v: u32) -> bool { return ${isFloat ? '(v & 0x7fffffffu) > 0x7f800000u' : 'false'}; }
fn ${name}_to_f32(v: u32) -> f32 { return ${number}; }
fn ${name}(i: u32) -> u32 { return ${name}_unpack(${name}_word(i / ${perWord}u), i % ${perWord}u); }
fn ${name}_key(i: u32) -> u32 { return ${name}_to_key(${name}(i)); }
fn ${name}_f32(i: u32) -> f32 { return ${name}_to_f32(${name}(i)); }
`;
}

export function accessors(name: string, access: Access, array: GpuArray, binding: number): string {
  return wordAccessors(name, access, isSplit(array), binding) + elementAccessors(name, array);
}
