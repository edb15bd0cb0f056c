// The pixels of one label that are not borders.
#include common/map.wgsl
#read labels, borders
#param label: u32

fn pixel(i: u32) -> u32 {
  return u32(labels(i) == p.label && borders(i) == 0u);
}
