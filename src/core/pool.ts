/** Sizes go up in quarter octaves, so that similar requests share memory and at most a fifth is wasted. */
function sizeClass(bytes: number): number {
  if (bytes <= 256) return 256;
  const step = 2 ** (Math.ceil(Math.log2(bytes)) - 3);
  return Math.ceil(bytes / step) * step;
}

/** Keeps released memory for reuse: first touching fresh memory costs more than most operations do. */
export class Pool<T> {
  private idle: { block: T; bytes: number }[] = [];
  private idleBytes = 0;
  private readonly maxIdleBytes: number;
  private readonly create: (bytes: number) => T;
  private readonly destroy: (block: T) => void;

  constructor(maxIdleBytes: number, create: (bytes: number) => T, destroy: (block: T) => void = () => {}) {
    this.maxIdleBytes = maxIdleBytes;
    this.create = create;
    this.destroy = destroy;
  }

  /** A block of at least `minBytes`, with whatever it last held. */
  take(minBytes: number): T {
    const bytes = sizeClass(minBytes);
    const found = this.idle.findLastIndex((entry) => entry.bytes === bytes);
    if (found < 0) return this.create(bytes);
    this.idleBytes -= bytes;
    return this.idle.splice(found, 1)[0].block;
  }

  give(block: T, bytes: number): void {
    this.idle.push({ block, bytes });
    this.idleBytes += bytes;
    this.trim(this.maxIdleBytes);
  }

  /** Frees the longest unused blocks until no more than `bytes` are idle. */
  trim(bytes = 0): void {
    while (this.idleBytes > bytes) {
      const [oldest] = this.idle.splice(0, 1);
      this.idleBytes -= oldest.bytes;
      this.destroy(oldest.block);
    }
  }
}
