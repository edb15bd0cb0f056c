import { concat, NO_ADDRESS, pad, u16, u32, u64 } from './bytes.js';

/** A node holds up to 2 K entries. These are HDF5's defaults; version 0 of the superblock implies the last. */
export const GROUP_LEAF_K = 4;
export const GROUP_TREE_K = 16;
export const CHUNK_TREE_K = 32;

export const SUPERBLOCK_BYTES = 96;
export const SYMBOL_BYTES = 40;

const SIGNATURE = [0x89, 0x48, 0x44, 0x46, 0x0d, 0x0a, 0x1a, 0x0a];

/** A link to an object, with nothing cached about it. */
export function symbolTableEntry(nameOffset: number, headerAddress: number): Uint8Array {
  return pad(u64(nameOffset, headerAddress), SYMBOL_BYTES);
}

/** The start of the file: version 0, with addresses and lengths of 8 bytes. */
export function superblock(rootAddress: number, fileBytes: number): Uint8Array {
  const versionsAndSizes = [0, 0, 0, 0, 0, 8, 8, 0];
  const [flags, base, freeSpace, driver] = [0, 0, NO_ADDRESS, NO_ADDRESS];
  return concat(
    SIGNATURE,
    versionsAndSizes,
    u16(GROUP_LEAF_K, GROUP_TREE_K),
    u32(flags),
    u64(base, freeSpace, fileBytes, driver),
    symbolTableEntry(0, rootAddress),
  );
}
