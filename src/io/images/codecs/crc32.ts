const tables = /* @__PURE__ */ new Map<number, Int32Array>();

/** The checksum that ends each chunk of a PNG. */
export function crc32(bytes: Uint8Array): number {
  return checksum(bytes, 0xedb88320);
}

/** Castagnoli's variant, which Zarr uses. */
export function crc32c(bytes: Uint8Array): number {
  return checksum(bytes, 0x82f63b78);
}

function checksum(bytes: Uint8Array, polynomial: number): number {
  const table =
    tables.get(polynomial) ??
    Int32Array.from({ length: 256 }, (_, byte) => {
      let remainder = byte;
      for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? polynomial : 0);
      return remainder;
    });
  tables.set(polynomial, table);
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = table[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}
