// One thread a row: puts each root's number, with the top bit set, in place of its parent.
#include common/bits.wgsl
#read roots, totals
#write parents

fn run(y: u32) {
  if (totals(y) == 0u) { return; }
  var number = 0x80000000u;
  for (var band = 0u; band < y / 128u; band++) { number += totals(p.height + band); }
  for (var row = y - y % 128u; row < y; row++) { number += totals(row); }
  for (var at = y * p.stride; at < (y + 1u) * p.stride; at++) {
    for (var found = roots(at); found != 0u; found &= found - 1u) {
      number++;
      parents_set(16u * at + firstTrailingBit(found), number);
    }
  }
}
