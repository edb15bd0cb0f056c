// One byte, 0 or 1, for each bit.
#include common/map.wgsl
#include common/bits.wgsl
#read bits

fn pixel(i: u32) -> u32 {
  let y = i / p.width;
  let x = i - y * p.width;
  return (bits(y * p.stride + x / 32u) >> (x % 32u)) & 1u;
}
