import type { Size } from '../../core/pixels.js';
import type { Raster } from '../../runtime/raster.js';

/** Interleaved RGBA bytes, as `new ImageData(data, width, height)` and `writePng` take them. */
export interface Rgba extends Size {
  data: Uint8ClampedArray<ArrayBuffer>;
}

/** A drawing in 8-bit RGBA, not premultiplied, that stays where it was computed until it is shown or read. */
export class Picture {
  readonly width: number;
  readonly height: number;
  /** @internal One packed colour a pixel. */
  readonly raster: Raster<'uint32'>;

  /** @internal */
  constructor(raster: Raster<'uint32'>) {
    this.raster = raster;
    this.width = raster.width;
    this.height = raster.height;
  }

  async read(): Promise<Rgba> {
    const { data, width, height } = await this.raster.read();
    return { data: new Uint8ClampedArray(data.buffer as ArrayBuffer), width, height };
  }

  dispose(): void {
    this.raster.dispose();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }
}
