// Dilates 32 pixels a thread by a convex shape of radius up to 32. Rows are added from the shape's widest to its
// narrowest, and what has been gathered is widened by the difference each time.
#include common/bits.wgsl
#read bits, half_widths
#write result
#param radius: u32

// The word and its left and right neighbours. A row above the image has wrapped around, and is also past the height.
fn words_at(column: u32, y: u32) -> vec3u {
  if (y >= p.height) { return vec3u(0u); }
  let at = y * p.stride + column;
  let left = select(0u, bits(at - u32(column > 0u)), column > 0u);
  let right = select(0u, bits(at + u32(column + 1u < p.stride)), column + 1u < p.stride);
  return vec3u(left, bits(at), right);
}

fn run_xy(column: u32, y: u32) {
  var words = vec3u(0u);
  for (var dy = 0u; dy <= p.radius; dy++) {
    words |= words_at(column, y - dy) | words_at(column, y + dy);
    for (var reach = half_widths(dy + 1u); reach < half_widths(dy); reach++) {
      words |= (words << vec3u(1u)) | (words >> vec3u(1u)) | (vec3u(0u, words.xy) >> vec3u(31u)) | (vec3u(words.yz, 0u) << vec3u(31u));
    }
  }
  result_set(y * p.stride + column, words.y & valid_bits(column));
}
