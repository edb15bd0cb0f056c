import type { Pixels } from '../../core/pixels.js';

interface Entry {
  pixels: Promise<Pixels | undefined>;
  /** 0 until it is decoded. */
  bytes: number;
}

/** What keeping a chunk costs besides its pixels, so that empty and tiny chunks are bounded too. */
const ENTRY_BYTES = 512;

/** The chunks used last, up to a number of bytes. Readers of one chunk share one decode. */
export class ChunkCache {
  readonly #entries = new Map<string, Entry>();
  readonly #budget: number;
  #bytes = 0;

  constructor(budget: number) {
    this.#budget = budget;
  }

  get(key: string, load: () => Promise<Pixels | undefined>): Promise<Pixels | undefined> {
    const entry = this.#entries.get(key) ?? this.#start(key, load());
    // A map keeps the order of insertion, so the oldest comes first.
    this.#entries.delete(key);
    this.#entries.set(key, entry);
    return entry.pixels;
  }

  clear(): void {
    this.#entries.clear();
    this.#bytes = 0;
  }

  #start(key: string, pixels: Promise<Pixels | undefined>): Entry {
    const entry = { pixels, bytes: 0 };
    pixels.then(
      (loaded) => {
        if (this.#entries.get(key) !== entry) return;
        entry.bytes = ENTRY_BYTES + (loaded?.data.byteLength ?? 0);
        this.#bytes += entry.bytes;
        this.#trim(entry);
      },
      () => this.#entries.delete(key),
    );
    return entry;
  }

  #trim(newest: Entry): void {
    for (const [key, entry] of this.#entries) {
      if (this.#bytes <= this.#budget) return;
      if (entry === newest || entry.bytes === 0) continue;
      this.#entries.delete(key);
      this.#bytes -= entry.bytes;
    }
  }
}
