// First touching fresh memory costs about as much as decoding a JPEG tile into it, so tiles' buffers are used again.

const MOST_SPARE_BYTES = 2 ** 24;

const lent = /* @__PURE__ */ new WeakSet<ArrayBufferLike>();
const spare = /* @__PURE__ */ new Map<number, ArrayBufferLike[]>();
let spareBytes = 0;

/** Its contents are arbitrary, so all of it must be written. */
export function borrowBytes(length: number): Uint8Array {
  const used = spare.get(length)?.pop();
  if (used) spareBytes -= length;
  const buffer = used ?? new ArrayBuffer(length);
  lent.add(buffer);
  return new Uint8Array(buffer);
}

/** For an array that nothing will look at again. One that was not borrowed is left alone. */
export function returnBytes({ buffer }: ArrayBufferView): void {
  const { byteLength } = buffer;
  if (!lent.delete(buffer) || spareBytes + byteLength > MOST_SPARE_BYTES) return;
  if (!spare.get(byteLength)?.push(buffer)) spare.set(byteLength, [buffer]);
  spareBytes += byteLength;
}

export function dropSpareBytes(): void {
  spare.clear();
  spareBytes = 0;
}
