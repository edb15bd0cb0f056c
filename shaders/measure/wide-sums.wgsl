#include common/wide.wgsl
#atomic sums

// Adds to the 64-bit sum at `at`. Whoever makes the low word wrap adds the carry, so the total is exact.
fn sums_add_wide(at: u32, value: vec2u) {
  let high = value.y + u32(sums_add(at, value.x) > ~value.x);
  if (high != 0u) { sums_add(at + 1u, high); }
}

// Most runs do not widen a range, and a load is cheaper than a contended atomic.
fn sums_raise(at: u32, value: u32) {
  if (value > sums(at)) { sums_max(at, value); }
}
