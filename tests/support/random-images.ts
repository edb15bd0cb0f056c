import fc from 'fast-check';
import { createRandom } from '../../src/core/random.js';
import { grid, range, typed } from './grid.js';

export const ARRAYS = {
  float32: Float32Array,
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
};
export const DTYPES = Object.keys(ARRAYS);
export const MAX_LABEL = 2 ** 32 - 1;

export const integer = (min, max) => fc.integer({ min, max });
/** Evenly spread, unlike `fc.double`, most of whose values are tiny. */
export const real = (min, max) => integer(0, 9973).map((k) => min + ((max - min) * k) / 9973);
export const oneOf = fc.constantFrom;
export const sizes = (width, height = width) => fc.record({ width, height });

/** Kinds of size: any; about a multiple of 32 wide; taller than a workgroup; a row or column; tiny; often empty. */
export const SIZES = [
  sizes(integer(9, 45), integer(9, 35)),
  sizes(oneOf(31, 32, 33, 63, 64, 65, 95, 96, 97, 129), integer(3, 14)),
  sizes(integer(3, 13), oneOf(31, 33, 63, 64, 65, 130)),
  fc.oneof(sizes(integer(1, 300), oneOf(1)), sizes(oneOf(1), integer(1, 300))),
  sizes(integer(1, 8)),
  fc.oneof(sizes(oneOf(0), integer(0, 3)), sizes(integer(1, 3), oneOf(0)), sizes(integer(1, 2))),
];

/** The type's lowest and highest value, or for floats, those of ordinary data. */
export function rangeOf(dtype: string): number[] {
  if (dtype === 'float32') return [-1000, 1000];
  const count = 2 ** (8 * ARRAYS[dtype].BYTES_PER_ELEMENT);
  return dtype.startsWith('u') ? [0, count - 1] : [-count / 2, count / 2 - 1];
}

export const fullScale = ({ data }) =>
  data instanceof Float32Array ? 1 : rangeOf(DTYPES.find((dtype) => data instanceof ARRAYS[dtype]))[1];

const SPECIAL_FLOATS = [NaN, Infinity, -Infinity, 0, -0, 1e-45, -1e-45, 3e-39, 3e38, -3e38, 1, -1];
const pick = (random, list) => list[Math.floor(random() * list.length)];

/** Ways to draw a value. An integer type stores NaN as 0. */
const VALUES = {
  full: (random, [low, high]) => low + random() * (high - low),
  ties: (random, [low]) => Math.floor(random() * 4) - Number(low < 0),
  /** A small spread about a large mean. */
  narrow: (random, [, high]) => high - random() * 9,
  flat: () => 7,
  gaps: (random, limits) => (random() < 0.03 ? NaN : VALUES.full(random, limits)),
  extremes: (random, [low, high], dtype) =>
    pick(random, dtype === 'float32' ? SPECIAL_FLOATS : [low, low + 1, 0, 1, high - 1, high]),
};
export const FINITE = ['full', 'ties', 'narrow', 'flat'];
export const WITH_NAN = [...FINITE, 'gaps', 'gaps'];
export const ANY_VALUES = [...WITH_NAN, 'extremes', 'extremes', 'extremes'];

/** Each image carries its `kind` and `seed`, so that a failure shows how it was made. */
function seeded(size, channels, kinds, Type, plane) {
  return fc.record({ size, channels, kind: oneOf(...kinds), seed: fc.nat() }).map(({ size, channels, kind, seed }) => {
    const random = createRandom(seed);
    const data = Type.from(range(channels).flatMap(() => plane(random, size, kind).data));
    return { ...size, channels, kind, seed, data };
  });
}

export function images({ dtype, size }, { kinds = WITH_NAN, channels = integer(1, 3) } = {}) {
  return seeded(size, channels, kinds, ARRAYS[dtype], (random, size, kind) =>
    grid(size, () => VALUES[kind](random, rangeOf(dtype), dtype)),
  );
}

/** Overlapping disks and rings, each with a value from `next`. */
function blobs(random, size, next) {
  const shapes = range(1 + Math.floor(random() * 9)).map(() => {
    const [x, y, radius] = [random() * size.width, random() * size.height, 1 + random() * 8];
    return { x, y, radius, hole: random() < 0.3 ? radius / 2 : 0, value: next() };
  });
  const covers = ({ x, y, radius, hole }, atX, atY) =>
    Math.hypot(x - atX, y - atY) <= radius && Math.hypot(x - atX, y - atY) >= hole;
  return grid(size, (x, y) => shapes.findLast((shape) => covers(shape, x, y))?.value ?? 0);
}

/** Blobs, or noise that covers this share of the pixels. */
const PATTERNS = ['blobs', 'blobs', 'blobs', 'blobs', 0, 0.004, 0.03, 0.45, 0.6, 0.8, 0.99, 1];
const pattern = (random, size, kind, next) =>
  kind === 'blobs' ? blobs(random, size, next) : grid(size, () => (random() < kind ? next() : 0));

export function masks({ dtype, size }, { channels = integer(1, 2) } = {}) {
  const [low, high] = rangeOf(dtype);
  const values = dtype === 'float32' ? [1, -2.5, 1e-45, Infinity] : [1, high, low || (high + 1) / 2];
  return seeded(size, channels, PATTERNS, ARRAYS[dtype], (random, size, kind) => {
    const mask = pattern(random, size, kind, () => pick(random, values));
    return { data: mask.data.map((value) => value || pick(random, [0, -0])) };
  });
}

/** Labels with small and sparse ids, in uint32 half the time and otherwise in `dtype`. */
export function labelImages({ dtype = 'uint32', size }, { channels = oneOf(1) } = {}) {
  return oneOf('uint32', dtype).chain((type) => {
    const highest = type === 'float32' ? 2 ** 24 : rangeOf(type)[1];
    return seeded(size, channels, PATTERNS, ARRAYS[type], (random, size, kind) => {
      const id = () =>
        pick(random, [1, 2, highest, highest - 1, Math.ceil(highest / 2), Math.ceil(random() * highest)]);
      const ids = range(pick(random, [1, 2, 5, 40])).map(id);
      return pattern(random, size, kind, () => pick(random, ids));
    });
  });
}

/** An image and labels of one size. */
export function labelledImages({ dtype, size }, imageOptions = {}, labelOptions = {}) {
  return size.chain((chosen) =>
    fc.record({
      image: images({ dtype, size: oneOf(chosen) }, imageOptions),
      labels: labelImages({ size: oneOf(chosen) }, labelOptions),
    }),
  );
}

/** Bright round cells, some touching, on a dark noisy background; from 0 to `peak`. */
export function cellImage(size, seed, { Type = Float32Array, peak = 1, count = 6, radius = 7 } = {}) {
  const random = createRandom(seed);
  const cells = range(count).map(() => [
    random() * size.width,
    random() * size.height,
    radius * (0.6 + 0.6 * random()),
  ]);
  const light = (x, y) =>
    Math.max(0, ...cells.map(([atX, atY, r]) => Math.exp(-((Math.hypot(x - atX, y - atY) / r) ** 4))));
  return typed(
    Type,
    grid(size, (x, y) => peak * (0.85 * light(x, y) + 0.1 * random())),
  );
}
