// One thread a row: for each word, the nearest site in the words before it (low half) and after it (high half).
#include common/bits.wgsl
#read sites
#write neighbours

const NONE = 0xffffu;

fn run(y: u32) {
  let start = y * p.stride;
  var site = NONE;
  for (var column = 0u; column < p.stride; column++) {
    neighbours_set(start + column, site);
    let word = sites(start + column);
    site = select(32u * column + firstLeadingBit(word), site, word == 0u);
  }
  site = NONE;
  for (var count = p.stride; count > 0u; count--) {
    let column = count - 1u;
    neighbours_set(start + column, neighbours(start + column) | (site << 16u));
    let word = sites(start + column);
    site = select(32u * column + firstTrailingBit(word), site, word == 0u);
  }
}
