// Marks the roots of the components that touch the border. An image may be a stack of windows, `period` rows each.
#include masks/find-root.wgsl
#atomic outside
#param period: u32

fn run_xy(column: u32, y: u32) {
  var border = u32(column == 0u) | (u32(column + 1u == p.stride) << ((p.width - 1u) % 32u));
  if (y % p.period == 0u || (y + 1u) % p.period == 0u) { border = 0xffffffffu; }
  let at = y * p.stride + column;
  let word = bits(at);
  for (var rest = run_starts(word & border); rest != 0u; rest &= rest - 1u) {
    let root = find_root(node_of(at, word, firstTrailingBit(rest)));
    outside_or(root / 32u, 1u << (root % 32u));
  }
}
