import spansKernel from '../../../shaders/draw/spans.wgsl';
import { GrowingArray } from '../../core/growing-array.js';
import { roundHalfToEven } from '../../core/math.js';
import { viewAs, type Size } from '../../core/pixels.js';
import type { Raster } from '../../runtime/raster.js';
import type { Work } from '../../runtime/work.js';

/** Collects shapes as spans of pixels, clipped to an image. The host finds their outlines; the back end fills them. */
export class Spans {
  private readonly spans = new GrowingArray(Uint32Array);
  private readonly size: Size;

  constructor(size: Size) {
    this.size = size;
  }

  /** The pixels nearer than `radius` to a point. */
  addDisk(x: number, y: number, radius: number): void {
    const { width, height } = this.size;
    for (let row = Math.max(Math.ceil(y - radius), 0); row <= Math.min(y + radius, height - 1); row++) {
      const reach = Math.sqrt(radius ** 2 - (row - y) ** 2);
      const [start, end] = [Math.max(Math.floor(x - reach) + 1, 0), Math.min(Math.ceil(x + reach), width)];
      if (start < end) this.spans.append([row * width + start, row * width + end]);
    }
  }

  /** A line of odd thickness, with its ends rounded to pixels. Only the part near the image is walked. */
  addLine(ends: ArrayLike<number>, thickness: number): void {
    const [x1, y1, x2, y2] = Array.from(ends, roundHalfToEven);
    const steep = Math.abs(y2 - y1) > Math.abs(x2 - x1);
    const [from, along, side, across] = steep ? [y1, y2 - y1, x1, x2 - x1] : [x1, x2 - x1, y1, y2 - y1];
    const radius = (thickness + 1) / 2;
    const extent = steep ? this.size.height : this.size.width;
    const last = Math.min(Math.max(from, from + along), extent + radius);
    for (let at = Math.max(Math.min(from, from + along), -radius); at <= last; at++) {
      const offset =
        along === 0 ? 0 : Math.floor((2 * Math.abs((at - from) * across) + Math.abs(along)) / (2 * Math.abs(along)));
      const other = side + Math.sign(across) * offset;
      this.addDisk(steep ? other : at, steep ? at : other, radius);
    }
  }

  /** Sets the spans' pixels of an image to `value`. */
  fill(work: Work, image: Raster<'float32' | 'uint32'>, value: number): void {
    const spans = this.spans.view();
    if (work.onGpu) {
      const bits = image.dtype === 'float32' ? viewAs('uint32', Float32Array.of(value))[0] : value;
      work.launch(spansKernel, spans.length / 2, { spans: work.upload(spans), result: image.device(), value: bits });
    } else {
      const data = image.host();
      for (let at = 0; at < spans.length; at += 2) data.fill(value, spans[at], spans[at + 1]);
    }
  }
}
