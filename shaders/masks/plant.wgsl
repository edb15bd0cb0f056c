// Makes each run a tree of its own.
#include masks/forest.wgsl
#write parents

fn run(i: u32) {
  for (var starts = run_starts(bits(i)); starts != 0u; starts &= starts - 1u) {
    let node = 16u * i + firstTrailingBit(starts) / 2u;
    parents_set(node, node);
  }
}
