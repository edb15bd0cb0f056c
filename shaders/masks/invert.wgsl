#include common/bits.wgsl
#read bits
#write result

fn run_xy(column: u32, y: u32) {
  result_set(y * p.stride + column, ~bits(y * p.stride + column) & valid_bits(column));
}
