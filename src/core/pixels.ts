export type DType = 'uint8' | 'int8' | 'uint16' | 'int16' | 'uint32' | 'int32' | 'float32';

export interface ArrayTypes {
  uint8: Uint8Array;
  int8: Int8Array;
  uint16: Uint16Array;
  int16: Int16Array;
  uint32: Uint32Array;
  int32: Int32Array;
  float32: Float32Array;
}

export type PixelArray = ArrayTypes[DType];

export interface Size {
  width: number;
  height: number;
}

/** Pixels [x, x + width) × [y, y + height). */
export interface Rect extends Size {
  x: number;
  y: number;
}

/** An image in plain memory. Planar: all of channel 0 row by row, then channel 1, and so on. */
export interface Pixels<T extends PixelArray = PixelArray> extends Size {
  data: T;
  channels: number;
}

interface PixelArrayConstructor {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): PixelArray;
  new (buffer: ArrayBuffer, byteOffset?: number, length?: number): PixelArray;
}

export const ARRAY_TYPES: Record<DType, PixelArrayConstructor> = {
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  float32: Float32Array,
};

export function bytesPerElement(dtype: DType): number {
  return ARRAY_TYPES[dtype].BYTES_PER_ELEMENT;
}

/** Goes by the array's tag, since `instanceof` fails for arrays from another frame. */
export function dtypeOf(data: PixelArray): DType;
export function dtypeOf(data: unknown): DType | undefined;
export function dtypeOf(data: unknown): DType | undefined {
  if (!ArrayBuffer.isView(data)) return undefined;
  const name = (data as PixelArray)[Symbol.toStringTag].replace(/(Clamped)?Array$/, '').toLowerCase();
  return name in ARRAY_TYPES ? (name as DType) : undefined;
}

/** The same memory as another element type. */
export function viewAs<D extends DType>(dtype: D, data: ArrayBufferView): ArrayTypes[D] {
  const length = Math.floor(data.byteLength / bytesPerElement(dtype));
  return new ARRAY_TYPES[dtype](data.buffer as ArrayBuffer, data.byteOffset, length) as ArrayTypes[D];
}

export function createPixels<D extends DType>(dtype: D, { width, height }: Size, channels = 1): Pixels<ArrayTypes[D]> {
  return { data: new ARRAY_TYPES[dtype](width * height * channels) as ArrayTypes[D], width, height, channels };
}

export function planeOf<T extends PixelArray>({ data, width, height }: Pixels<T>, channel: number): T {
  return data.subarray(channel * width * height, (channel + 1) * width * height) as T;
}

export function contains(outer: Rect, inner: Rect): boolean {
  const { width, height } = intersect(outer, inner);
  return width === inner.width && height === inner.height;
}

/** The overlap of two rectangles; its width or height is 0 if there is none. */
export function intersect(a: Rect, b: Rect): Rect {
  const x = Math.max(a.x, b.x);
  const y = Math.max(a.y, b.y);
  const width = Math.max(0, Math.min(a.x + a.width, b.x + b.width) - x);
  return { x, y, width, height: Math.max(0, Math.min(a.y + a.height, b.y + b.height) - y) };
}

export function grow({ x, y, width, height }: Rect, margin: number): Rect {
  return { x: x - margin, y: y - margin, width: width + 2 * margin, height: height + 2 * margin };
}

export function rectOf({ width, height }: Size): Rect {
  return { x: 0, y: 0, width, height };
}

/** Copies what two images share, given the rectangle that each covers in one frame. */
export function copyOverlap(from: Pixels, fromRect: Rect, to: Pixels, toRect: Rect): void {
  const { x, y, width, height } = intersect(fromRect, toRect);
  for (let channel = 0; channel < to.channels && width > 0; channel++) {
    for (let row = y; row < y + height; row++) {
      const start = (channel * from.height + row - fromRect.y) * from.width + x - fromRect.x;
      const target = (channel * to.height + row - toRect.y) * to.width + x - toRect.x;
      to.data.set(from.data.subarray(start, start + width), target);
    }
  }
}

/** A copy of part of an image; what lies outside the image is 0. */
export function cropPixels<T extends PixelArray>(pixels: Pixels<T>, rect: Rect): Pixels<T> {
  const cropped = createPixels(dtypeOf(pixels.data), rect, pixels.channels) as Pixels<T>;
  copyOverlap(pixels, rectOf(pixels), cropped, rect);
  return cropped;
}
