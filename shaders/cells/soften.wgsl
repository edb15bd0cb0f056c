// Blurs each window of the stacked mask (9 × 9 taps, edges extended) into one plane of its cell.
#include common/bits.wgsl
#read bits, weights
#write result
#param planes: u32, plane: u32

fn run_xy(x: u32, row: u32) {
  let last = i32(p.width) - 1;
  let y = row % p.width;
  let columns = vec2u(clamp(i32(x) + vec2i(-4, 4), vec2i(0), vec2i(last))) / 32u;
  var total = 0.0;
  for (var dy = -4; dy <= 4; dy++) {
    let start = (row - y + u32(clamp(i32(y) + dy, 0, last))) * p.stride;
    let words = vec2u(bits(start + columns.x), bits(start + columns.y));
    if (all(words == vec2u(0u))) { continue; }
    var along = 0.0;
    for (var dx = -4; dx <= 4; dx++) {
      let other = u32(clamp(i32(x) + dx, 0, last));
      along += weights_f32(u32(abs(dx))) * f32((select(words.y, words.x, other / 32u == columns.x) >> (other % 32u)) & 1u);
    }
    total += weights_f32(u32(abs(dy))) * along;
  }
  result_set(((row / p.width * p.planes + p.plane) * p.width + y) * p.width + x, bitcast<u32>(total));
}
