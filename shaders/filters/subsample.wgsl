// Every `step`-th row and column.
#include common/map.wgsl
#read image
#param width: u32, source_width: u32, step: u32

fn pixel(i: u32) -> u32 {
  return image((i / p.width * p.source_width + i % p.width) * p.step);
}
