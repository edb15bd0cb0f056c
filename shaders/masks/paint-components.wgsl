#include masks/forest.wgsl
#read parents
#write result

fn run_xy(x: u32, y: u32) {
  let at = y * p.stride + x / 32u;
  let word = bits(at);
  var number = 0u;
  if (((word >> (x % 32u)) & 1u) != 0u) {
    number = parents(node_of(at, word, x % 32u));
    if (number < 0x80000000u) { number = parents(number); }
  }
  result_set(y * p.width + x, number & 0x7fffffffu);
}
