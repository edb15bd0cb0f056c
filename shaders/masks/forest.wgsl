// A union-find forest whose nodes are the runs of set bits within a word, numbered by where they start.
// A parent is never above its child, so each root is the first run of its component in reading order.
#include common/bits.wgsl
#read bits

fn run_starts(word: u32) -> u32 {
  return word & ~(word << 1u);
}

// Starts are at least two bits apart, so 16 numbers a word are enough.
fn node_of(word_index: u32, word: u32, bit: u32) -> u32 {
  return 16u * word_index + firstLeadingBit(run_starts(word) & (0xffffffffu >> (31u - bit))) / 2u;
}
