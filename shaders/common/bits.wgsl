// A bit mask has `stride` words a row; pixel x is bit x % 32 of word x / 32, and bits past the width are 0.
#param width: u32, height: u32, stride: u32

// The bits of the word in this column that are pixels.
fn valid_bits(column: u32) -> u32 {
  return 0xffffffffu >> (32u - min(32u, p.width - 32u * column));
}
