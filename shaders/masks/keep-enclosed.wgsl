// Gives every pixel except those of the components marked as outside.
#include masks/find-root.wgsl
#read outside
#write result

fn run_xy(column: u32, y: u32) {
  let at = y * p.stride + column;
  var kept = valid_bits(column);
  var rest = bits(at);
  while (rest != 0u) {
    let bit = firstTrailingBit(rest);
    let later = rest & (rest + (1u << bit));
    let root = find_root(16u * at + bit / 2u);
    if (((outside(root / 32u) >> (root % 32u)) & 1u) != 0u) { kept &= ~(rest ^ later); }
    rest = later;
  }
  result_set(at, kept);
}
