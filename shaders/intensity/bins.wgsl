// The bin of a key, as `Bins` in src/ops/intensity/bins.ts defines it.
#read image
#param length: u32, bin_count: u32, edge_count: u32, key_shift: u32

const NO_BIN = 0xffffffffu;

#if ${edges}
#read edges

fn edges_up_to(key: u32) -> u32 {
  var low = 0u;
  var high = p.edge_count;
  while (low < high) {
    let middle = (low + high) / 2u;
    if (edges(middle) <= key) { low = middle + 1u; } else { high = middle; }
  }
  return low;
}
#endif

fn bin_of(value: u32) -> u32 {
  if (image_is_nan(value)) { return NO_BIN; }
  let key = image_to_key(value);
#if ${WITHIN}
  let slot = max(edges_up_to(key >> 16u), 1u) - 1u;
  return select(NO_BIN, (slot << 16u) | (key & 0xffffu), edges(slot) == key >> 16u);
#elif ${edges}
  return edges_up_to(key);
#else
  return key >> p.key_shift;
#endif
}
