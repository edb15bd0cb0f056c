// YCbCr to RGB with libjpeg's rounding and its triangle filter for chroma, so the pixels are the same.

/** The gap that the caller leaves after each output plane and scratch row. */
const MARGIN: usize = 64;

/** One row of chroma at full width, as 16-bit values. */
function upsampleRow(
  near: usize,
  far: usize,
  target: usize,
  sums: usize,
  count: usize,
  across: usize,
  down: usize,
): void {
  if (across == 1) {
    for (let x: usize = 0; x < count; x += 8) v128.store(target + 2 * x, v128.load8x8_u(near + x));
    return;
  }
  const three = i16x8.splat(3);
  for (let x: usize = 0; x < count; x += 8) {
    v128.store(sums + 2 + 2 * x, i16x8.add(i16x8.mul(v128.load8x8_u(near + x), three), v128.load8x8_u(far + x)));
  }
  store<u16>(sums, load<u16>(sums + 2));
  store<u16>(sums + 2 + 2 * count, load<u16>(sums + 2 * count));
  const evenBias = i16x8.splat(down == 2 ? 8 : 4);
  const oddBias = i16x8.splat(down == 2 ? 7 : 8);
  for (let x: usize = 0; x < count; x += 8) {
    const centre = i16x8.mul(v128.load(sums + 2 * x, 2), three);
    const even = i16x8.shr_u(i16x8.add(i16x8.add(centre, v128.load(sums + 2 * x)), evenBias), 4);
    const odd = i16x8.shr_u(i16x8.add(i16x8.add(centre, v128.load(sums + 2 * x, 4)), oddBias), 4);
    v128.store(target + 4 * x, v128.shuffle<u16>(even, odd, 0, 8, 1, 9, 2, 10, 3, 11));
    v128.store(target + 4 * x, v128.shuffle<u16>(even, odd, 4, 12, 5, 13, 6, 14, 7, 15), 16);
  }
}

/** Stores eight of base + round((cb × forCb + cr × forCr) / 65536); `low` and `high` hold pairs of cb and cr. */
function storeChannel(target: usize, base: v128, low: v128, high: v128, forCb: i32, forCr: i32): void {
  const weights = i32x4.splat((forCr << 16) | (forCb & 0xffff));
  const half = i32x4.splat(32768);
  const first = i32x4.shr_s(i32x4.add(i32x4.dot_i16x8_s(low, weights), half), 16);
  const second = i32x4.shr_s(i32x4.add(i32x4.dot_i16x8_s(high, weights), half), 16);
  const sum = i16x8.add(base, i16x8.narrow_i32x4_s(first, second));
  v128.store64_lane(target, i8x16.narrow_i16x8_u(sum, sum), 0);
}

export function convert(
  input: usize,
  output: usize,
  scratch: usize,
  width: usize,
  height: usize,
  across: usize,
  down: usize,
): void {
  const chromaWidth = (width + across - 1) / across;
  const chromaHeight = (height + down - 1) / down;
  const cbPlane = input + width * height;
  const crPlane = cbPlane + chromaWidth * chromaHeight;
  const cbRow = scratch;
  const crRow = cbRow + 2 * width + MARGIN;
  const sums = crRow + 2 * width + MARGIN;
  const planeStep = width * height + MARGIN;
  const neutral = i16x8.splat(128);
  for (let y: usize = 0; y < height; y++) {
    const row = y / down;
    const neighbour = down == 1 ? row : y & 1 ? min(row + 1, chromaHeight - 1) : max(row, 1) - 1;
    const near = row * chromaWidth;
    const far = neighbour * chromaWidth;
    upsampleRow(cbPlane + near, cbPlane + far, cbRow, sums, chromaWidth, across, down);
    upsampleRow(crPlane + near, crPlane + far, crRow, sums, chromaWidth, across, down);
    for (let x: usize = 0; x < width; x += 8) {
      const luma = v128.load8x8_u(input + y * width + x);
      const cb = i16x8.sub(v128.load(cbRow + 2 * x), neutral);
      const cr = i16x8.sub(v128.load(crRow + 2 * x), neutral);
      const low = v128.shuffle<u16>(cb, cr, 0, 8, 1, 9, 2, 10, 3, 11);
      const high = v128.shuffle<u16>(cb, cr, 4, 12, 5, 13, 6, 14, 7, 15);
      const target = output + y * width + x;
      // Whole multiples are taken out of 1.402, -0.71414 and 1.772, so that each weight fits 16 bits.
      storeChannel(target, i16x8.add(luma, cr), low, high, 0, 26345);
      storeChannel(target + planeStep, i16x8.sub(luma, cr), low, high, -22554, 18734);
      storeChannel(target + 2 * planeStep, i16x8.add(luma, i16x8.add(cb, cb)), low, high, -14942, 0);
    }
  }
}
