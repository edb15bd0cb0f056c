import { RUN } from '../labels/runs.js';
import { runsOfBits } from '../masks/bits.cpu.js';
import type { Bits } from '../masks/bits.js';

/** A row so far outside the image that no distance to it is within any limit. */
const FAR = 1 << 17;

/** What to write for a pixel: the distance, its square, or the value at the nearest site if that is within the limit. */
export type Output =
  | { kind: 'distance'; result: Float32Array }
  | { kind: 'squared'; result: Uint32Array }
  | { kind: 'value'; result: Uint32Array; values: Uint32Array };

/**
 * The sites that are nearest to some pixel of a run, from left to right: the lower convex hull of the points
 * (x, x² + dy²), found with exact products in place of Meijster's divisions.
 */
class Envelope {
  readonly xs: Int32Array;
  readonly ys: Int32Array;
  readonly heights: Float64Array;
  count = 0;
  /** For each column, the nearest site above and below the run that it is in. */
  private readonly above: Int32Array;
  private readonly below: Int32Array;
  private readonly words: Int32Array;
  private readonly sites: Bits;
  private readonly limit: number;

  constructor(sites: Bits, limit: number) {
    const { width } = (this.sites = sites);
    this.words = sites.words.host();
    this.limit = limit;
    this.xs = new Int32Array(width + 1);
    this.ys = new Int32Array(width + 1);
    this.heights = new Float64Array(width + 1);
    this.above = new Int32Array(width);
    this.below = new Int32Array(width).fill(-1);
  }

  /** Rows must come in order. The sites at the run's ends hide everything beyond them. */
  build(y: number, start: number, end: number): void {
    const { xs, ys, heights, above, below, words, limit } = this;
    const { width, height, stride } = this.sites;
    let count = 0;
    for (let x = Math.max(start - 1, 0), last = Math.min(end, width - 1); x <= last; x++) {
      let siteY = y;
      if (x >= start && x < end) {
        if (below[x] < y) {
          above[x] = y === 0 ? -FAR : y - 1;
          let next = y + 1;
          for (let at = next * stride + (x >> 5); next < height && (words[at] & (1 << x)) === 0; at += stride) next++;
          below[x] = next < height ? next : FAR;
        }
        siteY = y - above[x] <= below[x] - y ? above[x] : below[x];
      }
      const dy = siteY - y;
      if (dy * dy > limit) continue;
      const lifted = x * x + dy * dy;
      while (
        count > 1 &&
        (heights[count - 1] - heights[count - 2]) * (x - xs[count - 1]) >=
          (lifted - heights[count - 1]) * (xs[count - 1] - xs[count - 2])
      ) {
        count--;
      }
      xs[count] = x;
      ys[count] = siteY;
      heights[count++] = lifted;
    }
    heights[count] = Infinity;
    this.count = count;
  }
}

function writeRun(
  { xs, ys, heights }: Envelope,
  output: Output,
  limit: number,
  width: number,
  y: number,
  start: number,
  end: number,
): void {
  const values = output.kind === 'value' ? output.values : null;
  const floats = output.kind === 'distance' ? output.result : null;
  const integers = output.kind === 'distance' ? null : output.result;
  for (let x = start, k = 0; x < end; x++) {
    // Only a strictly nearer site takes over, so ties go to the lowest x.
    while (heights[k + 1] - heights[k] < 2 * x * (xs[k + 1] - xs[k])) k++;
    const squared = heights[k] + x * (x - 2 * xs[k]);
    if (floats) floats[y * width + x] = Math.sqrt(squared);
    else if (integers)
      integers[y * width + x] = !values ? squared : squared > limit ? 0 : values[ys[k] * width + xs[k]];
  }
}

/** Touches only the pixels of `others`, which are those that are not sites. */
export function findNearestCpu(sites: Bits, others: Bits, limit: number, output: Output): void {
  const { width, height } = sites;
  const runs = runsOfBits(others);
  const envelope = new Envelope(sites, limit);
  const none = { distance: Infinity, squared: 0xffffffff, value: 0 }[output.kind];
  for (let y = 0, at = 0; y < height; y++) {
    if (output.kind === 'value') output.result.set(output.values.subarray(y * width, (y + 1) * width), y * width);
    else output.result.fill(0, y * width, (y + 1) * width);
    for (; at < runs.length && runs[at + RUN.y] === y; at += RUN.stride) {
      const start = runs[at + RUN.start];
      const end = runs[at + RUN.end];
      envelope.build(y, start, end);
      if (envelope.count > 0) writeRun(envelope, output, limit, width, y, start, end);
      else output.result.fill(none, y * width + start, y * width + end);
    }
  }
}
