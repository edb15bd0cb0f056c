// Sets the bit of each pixel whose key lies in [low, high], or with `outside`, does not.
#include common/bits.wgsl
#read image
#write result
#param low: u32, high: u32, outside: u32

fn run_xy(column: u32, y: u32) {
  let start = y * p.width + 32u * column;
  let count = min(32u, p.width - 32u * column);
  // Whole words are read; `bit` wraps around for the elements of the first that lie before the start.
  var bit = 0u - start % image_PER_WORD;
  var packed = 0u;
  for (var at = start / image_PER_WORD; at * image_PER_WORD < start + count; at++) {
    let word = image_word(at);
    for (var k = 0u; k < image_PER_WORD; k++) {
      let key = image_to_key(image_unpack(word, k));
      packed |= u32(key >= p.low && key <= p.high && bit < 32u) << (bit % 32u);
      bit++;
    }
  }
  result_set(y * p.stride + column, (packed ^ (0u - p.outside)) & valid_bits(column));
}
