// Points each run at its root, and marks the roots. `totals` counts them for each row, then for each 128 rows.
#include masks/find-root.wgsl
#write roots
#atomic totals

fn run_xy(column: u32, y: u32) {
  let at = y * p.stride + column;
  var found = 0u;
  for (var starts = run_starts(bits(at)); starts != 0u; starts &= starts - 1u) {
    let offset = firstTrailingBit(starts) / 2u;
    let root = find_root(16u * at + offset);
    parents_min(16u * at + offset, root);
    found |= u32(root == 16u * at + offset) << offset;
  }
  roots_set(at, found);
  if (found != 0u) {
    totals_add(y, countOneBits(found));
    totals_add(p.height + y / 128u, countOneBits(found));
  }
}
