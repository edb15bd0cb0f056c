import type { Sink } from '../../output/sink.js';
import { append, concat, NO_ADDRESS, pad, u16, u64, utf8 } from './bytes.js';
import { attributeMessages, contiguousMessages, objectHeader, symbolTableMessage } from './messages.js';
import { GROUP_LEAF_K, GROUP_TREE_K, SYMBOL_BYTES, symbolTableEntry } from './superblock.js';
import type { Value } from './values.js';

/** The address of each member's header, by its ASCII name. */
export type Members = Record<string, number>;

/** Returns the address of the dataset's header. */
export async function writeDataset(sink: Sink, value: Value, attributes: Record<string, Value>): Promise<number> {
  const address = value.bytes.length > 0 ? await append(sink, value.bytes) : NO_ADDRESS;
  return append(sink, objectHeader([...contiguousMessages(value, address), ...attributeMessages(attributes)]));
}

/** The local heap that holds a group's names, after the empty name that its B-tree begins with. */
async function writeNames(sink: Sink, names: string[]): Promise<{ address: number; offsets: number[] }> {
  const entries = ['', ...names].map((name) => pad(utf8(`${name}\0`)));
  let end = 0;
  const offsets = entries.map(({ length }) => (end += length) - length).slice(1);
  const [lastFreeBlock, freeBytes, headerBytes] = [1, 16, 32];
  const data = concat(...entries, u64(lastFreeBlock, freeBytes));
  const header = concat(pad(utf8('HEAP')), u64(data.length, end, sink.position + headerBytes));
  return { address: await append(sink, concat(header, data)), offsets };
}

/**
 * Writes a group as a symbol table, and returns the address of its header. Its B-tree is one node, which is enough
 * for 256 members. Nodes have their full size, since HDF5 adds members in place.
 */
export async function writeGroup(sink: Sink, members: Members, attributes: Record<string, Value>): Promise<number> {
  const names = Object.keys(members).sort();
  const heap = await writeNames(sink, names);
  const symbols = names.map((name, i) => symbolTableEntry(heap.offsets[i], members[name]));

  const leafCapacity = 2 * GROUP_LEAF_K;
  const leaves: number[][] = [];
  for (let first = 0; first < symbols.length; first += leafCapacity) {
    const entries = symbols.slice(first, first + leafCapacity);
    const leaf = concat(utf8('SNOD'), [1, 0], u16(entries.length), ...entries);
    const address = await append(sink, pad(leaf, 8 + leafCapacity * SYMBOL_BYTES));
    // The key after a leaf is its last name.
    leaves.push(u64(address, heap.offsets[first + entries.length - 1]));
  }
  const [groupNode, level, emptyName] = [0, 0, 0];
  const head = concat(utf8('TREE'), [groupNode, level], u16(leaves.length), u64(NO_ADDRESS, NO_ADDRESS, emptyName));
  const tree = await append(sink, pad(concat(head, ...leaves), head.length + 2 * GROUP_TREE_K * 16));
  return append(sink, objectHeader([symbolTableMessage(tree, heap.address), ...attributeMessages(attributes)]));
}
