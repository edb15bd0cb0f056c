// AssemblyScript. The exact nearest site of each pixel, a row at a time from the top. The sites are a bit mask at
// address 0. Each column offers its own nearest site; along a run of non-sites, those that are nearest to some pixel
// form the lower convex hull of the points (x, x² + dy²). Ties go to the lowest x, then the lowest y.

const DISTANCE = 0;
const SQUARED = 1;
/** A row so far outside the image that no distance to it is within any limit. */
const FAR = 1 << 17;

let width = 0;
let height = 0;
let rowBytes: usize = 0;
let limit = 0;
let kind = 0;
/** No site further up or down than this is the nearest: a distance grows by at most 1 from row to row. */
let reach = 0;
/** The largest squared distance in this row, or −1 if a pixel has no site within reach. */
let deepest: u32 = 0;

// For each column: the nearest site above and below the run that it is in.
let above: usize = 0;
let below: usize = 0;
// The columns' offers, and then in their place, the hull.
let xs: usize = 0;
let ys: usize = 0;
let heights: usize = 0;
/** Distances, their squares, or each site's position y · width + x and −1 for none. */
let out: usize = 0;

export function begin(columns: i32, rows: i32, bytes: usize, squaredLimit: i32, outputKind: i32): usize {
  const pitch = <usize>(4 * ((columns + 63) & ~15));
  width = columns;
  height = rows;
  rowBytes = 4 * ((columns + 31) >> 5);
  limit = squaredLimit;
  kind = outputKind;
  deepest = -1;
  above = (bytes + 31) & ~15;
  below = above + pitch;
  xs = below + pitch;
  ys = xs + pitch;
  heights = ys + pitch;
  out = heights + pitch;
  memory.fill(below, 255, pitch);
  return out;
}

export function nextRow(y: i32): void {
  reach = min(<i32>sqrt(<f64>deepest) + 1, <i32>sqrt(<f64>limit));
  deepest = 0;
  if (kind <= SQUARED) memory.fill(out, 0, 4 * width);
  else for (let x = 0; x < width; x += 4) v128.store(out + 4 * x, lanesFrom(y * width + x));
  for (let start = nextWith(y, 0, false); start < width;) {
    const end = nextWith(y, start, true);
    writeRun(y, start, end, buildHull(y, collectOffers(y, start, end)));
    start = nextWith(y, end, false);
  }
  if (kind != DISTANCE) return;
  for (let x = 0; x < width; x += 4) {
    const squares = v128.load(out + 4 * x);
    const roots = f32x4.sqrt(f32x4.convert_i32x4_s(squares));
    v128.store(out + 4 * x, roots);
    // Past 2²⁴ a square is not exact as f32.
    if (!v128.any_true(i32x4.gt_u(squares, i32x4.splat(1 << 24)))) continue;
    v128.store(out + 4 * x, squares);
    for (let at = out + 4 * x; at < out + 4 * x + 16; at += 4) {
      store<f32>(at, load<i32>(at) < 0 ? <f32>Infinity : <f32>sqrt(<f64>load<i32>(at)));
    }
  }
}

function lanesFrom(first: i32): v128 {
  return i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3));
}

/** The first column from `x` on that is a site, or is not; the width if there is none. */
function nextWith(y: i32, x: i32, isSite: bool): i32 {
  for (; x < width; x = (x | 31) + 1) {
    const word = (load<u32>(y * rowBytes + 4 * (x >> 5)) ^ (isSite ? 0 : -1)) >> (x & 31);
    if (word != 0) return min(x + <i32>ctz(word), width);
  }
  return width;
}

/** The sites at the run's ends hide everything beyond them. Gives the number of offers. */
function collectOffers(y: i32, start: i32, end: i32): i32 {
  const firstAbove = y == 0 ? -FAR : y - 1;
  const furthest = reach;
  let count = i32(start > 0);
  store<i32>(xs, start - 1);
  store<i32>(ys, y);
  for (let x = start; x < end; x++) {
    let lower = load<i32>(below + 4 * x);
    if (lower < y) {
      lower = y + 1;
      for (let at = lower * rowBytes + (x >> 3); lower < height && !(load<u8>(at) & (1 << (x & 7))); at += rowBytes)
        lower++;
      if (lower == height) lower = FAR;
      store<i32>(above + 4 * x, firstAbove);
      store<i32>(below + 4 * x, lower);
    }
    const upper = load<i32>(above + 4 * x);
    store<i32>(xs + 4 * count, x);
    store<i32>(ys + 4 * count, select(upper, lower, y - upper <= lower - y));
    count += i32(min(y - upper, lower - y) <= furthest);
  }
  store<i32>(xs + 4 * count, end);
  store<i32>(ys + 4 * count, y);
  return count + i32(end < width);
}

/** Exact products take the place of Meijster's divisions. Gives the number of points on the hull. */
function buildHull(y: i32, offers: i32): i32 {
  let count = 0;
  for (let offer = 0; offer < offers; offer++) {
    const x = load<i32>(xs + 4 * offer);
    const siteY = load<i32>(ys + 4 * offer);
    const lifted = x * x + (siteY - y) * (siteY - y);
    for (; count > 1; count--) {
      const lastX = load<i32>(xs + 4 * count - 4);
      const last = load<i32>(heights + 4 * count - 4);
      const before = <i64>(last - load<i32>(heights + 4 * count - 8)) * (x - lastX);
      if (before < <i64>(lifted - last) * (lastX - load<i32>(xs + 4 * count - 8))) break;
    }
    store<i32>(xs + 4 * count, x);
    store<i32>(ys + 4 * count, siteY);
    store<i32>(heights + 4 * count, lifted);
    count++;
  }
  return count;
}

function writeRun(y: i32, start: i32, end: i32, count: i32): void {
  if (count == 0) {
    memory.fill(out + 4 * start, 255, 4 * (end - start));
    deepest = -1;
    return;
  }
  const givesPositions = kind > SQUARED;
  const most = limit;
  let largest = deepest;
  for (let k = 0, x = start; x < end; k++) {
    const siteX = load<i32>(xs + 4 * k);
    const siteY = load<i32>(ys + 4 * k);
    let until = end;
    if (k + 1 < count) {
      // The next site takes over only where it is strictly nearer.
      const lead = load<i32>(heights + 4 * k + 4) - load<i32>(heights + 4 * k);
      until = min(end, lead < 0 ? 0 : lead / (2 * (load<i32>(xs + 4 * k + 4) - siteX)) + 1);
    }
    for (const dy = siteY - y; x < until; x++) {
      const squared = (x - siteX) * (x - siteX) + dy * dy;
      largest = max(largest, <u32>squared);
      store<i32>(out + 4 * x, select(select(siteY * width + siteX, -1, squared <= most), squared, givesPositions));
    }
  }
  deepest = largest;
}
