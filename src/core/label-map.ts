/**
 * A hash table from non-zero 32-bit ids to 32-bit values, so that nothing is ever sized by the largest id.
 * Its one array is uploaded as it is; shaders/common/label-map.wgsl reads it.
 */
export class LabelMap {
  /** Pairs of id and value; an id of 0 marks a free slot. */
  entries: Uint32Array;
  /** 32 − log₂ of the number of slots. */
  shift: number;
  size = 0;

  constructor(expected = 256) {
    this.shift = Math.clz32(2 * Math.max(expected, 2) - 1);
    this.entries = new Uint32Array(2 * 2 ** (32 - this.shift));
  }

  /** Maps each label to its value, or by default to its position. */
  static from(labels: ArrayLike<number>, values?: ArrayLike<number>): LabelMap {
    const map = new LabelMap(labels.length);
    for (let i = 0; i < labels.length; i++) map.set(labels[i], values ? values[i] : i);
    return map;
  }

  get(label: number, absent: number): number {
    const at = this.find(label);
    return this.entries[at] === 0 ? absent : this.entries[at + 1];
  }

  has(label: number): boolean {
    return this.entries[this.find(label)] !== 0;
  }

  set(label: number, value: number): void {
    const at = this.find(label);
    if (this.entries[at] === 0) this.size++;
    this.entries[at] = label;
    this.entries[at + 1] = value;
    if (4 * this.size > this.entries.length) this.grow();
  }

  /** The labels, ascending. */
  labels(): Uint32Array {
    const labels = new Uint32Array(this.size);
    for (let at = 0, count = 0; at < this.entries.length; at += 2) {
      if (this.entries[at] !== 0) labels[count++] = this.entries[at];
    }
    return labels.sort();
  }

  private find(label: number): number {
    const { entries } = this;
    let at = 2 * (Math.imul(label, 0x9e3779b1) >>> this.shift);
    while (entries[at] !== label && entries[at] !== 0) at = (at + 2) & (entries.length - 1);
    return at;
  }

  private grow(): void {
    const old = this.entries;
    this.entries = new Uint32Array(2 * old.length);
    this.shift--;
    this.size = 0;
    for (let at = 0; at < old.length; at += 2) if (old[at] !== 0) this.set(old[at], old[at + 1]);
  }
}
