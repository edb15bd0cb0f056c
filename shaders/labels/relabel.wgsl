// Replaces labels by a map. One that it lacks becomes 0, or with `keep_others`, stays.
#include common/map.wgsl
#include common/label-map.wgsl
#read labels
#param keep_others: u32

fn pixel(i: u32) -> u32 {
  let label = labels(i);
  if (label == 0u) { return 0u; }
  return look_up(label, label * p.keep_others);
}
