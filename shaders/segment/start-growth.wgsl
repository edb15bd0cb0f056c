// Gives seeds a cost of 0, and marks the rest of the region as not reached. Seeds outside the region are dropped.
#include common/bits.wgsl
#read region
#write labels, costs

fn run_xy(x: u32, y: u32) {
  let i = y * p.width + x;
  if (((region(y * p.stride + x / 32u) >> (x % 32u)) & 1u) == 0u) {
    labels_set(i, 0u);
    costs_set(i, 0xffffffffu);
  } else {
    costs_set(i, select(0u, 0xfffffffeu, labels(i) == 0u));
  }
}
