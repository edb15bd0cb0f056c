// Gives seeds a cost of 0, and marks the rest of the region as not reached. Seeds outside the region are dropped.
#include common/bits.wgsl
#include segment/blocks.wgsl
#read region
#write labels, costs

fn run_xy(x: u32, y: u32) {
  let i = y * p.width + x;
  if (((region(y * p.stride + x / 32u) >> (x % 32u)) & 1u) == 0u) {
    labels_set(i, 0u);
    costs_set(i, OUTSIDE);
  } else if (labels(i) == 0u) {
    costs_set(i, UNREACHED);
  } else {
    costs_set(i, 0u);
    wake_around(vec2u(x, y) / BLOCK);
  }
}
