// Lists the pixels of a rectangle that no pixel at `offsets`, nearest first, exceeds.
// Words of `found`: ~(a key to exceed), the highest key seen, the number of maxima, then their (position, key).
#read image, offsets
#atomic found
#param width: u32, height: u32, left: u32, top: u32, low: u32, high: u32, offset_count: u32, capacity: u32

fn run_xy(column: u32, row: u32) {
  let at = vec2u(p.left + column, p.top + row);
  let key = image_key(at.y * p.width + at.x);
  if (key < p.low) { return; }
  if (key > found(1u)) { found_max(1u, key); }
  if (key > p.high) { return; }
#if ${ABOVE_MINIMUM}
  if (key <= ~found(0u)) { return; }
#endif
  for (var k = 0u; k < p.offset_count; k++) {
    let other = at + vec2u(offsets(2u * k), offsets(2u * k + 1u));
    if (other.x >= p.width || other.y >= p.height) { continue; }
    let value = image(other.y * p.width + other.x);
    if (image_to_key(value) > key && !image_is_nan(value)) { return; }
  }
  let slot = found_add(2u, 1u);
  if (slot < p.capacity) {
    found_set(3u + 2u * slot, at.y * p.width + at.x);
    found_set(4u + 2u * slot, key);
  }
}
