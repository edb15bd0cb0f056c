// Reads a LabelMap (src/core/label-map.ts).
#if ${label_map}
#read label_map
#param map_shift: u32

fn look_up(label: u32, absent: u32) -> u32 {
  var slot = (label * 0x9e3779b1u) >> p.map_shift;
  var found = label_map(2u * slot);
  while (found != label && found != 0u) {
    slot = (slot + 1u) & (0xffffffffu >> p.map_shift);
    found = label_map(2u * slot);
  }
  return select(label_map(2u * slot + 1u), absent, found == 0u);
}
#endif
