// The index that `i` stands for when an axis is mirrored with its edges repeated (c b a | a b c).
fn reflect_index(i: i32, size: u32) -> u32 {
  let outward = u32(select(i, -1 - i, i < 0));
  if (outward < size) { return outward; }
  let folded = outward % (2u * size);
  return select(2u * size - 1u - folded, folded, folded < size);
}
