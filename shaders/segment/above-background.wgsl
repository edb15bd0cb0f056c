// Sets the pixels that exceed a smaller background image, enlarged bilinearly, by more than `offset`.
// `taps` has, for each column and then each row, two background positions and the second one's weight.
#include common/bits.wgsl
#read image, background, taps
#write result
#param background_width: u32, offset: f32

fn run_xy(column: u32, y: u32) {
  let row = 3u * (p.width + y);
  let upper = taps(row) * p.background_width;
  let lower = taps(row + 1u) * p.background_width;
  var packed = 0u;
  for (var x = 32u * column; x < min(32u * column + 32u, p.width); x++) {
    let left = taps(3u * x);
    let right = taps(3u * x + 1u);
    let value = image(y * p.width + x);
    let around = vec4u(background(upper + left), background(upper + right), background(lower + left), background(lower + right));
    if (image_is_nan(value) || image_is_nan(around.x) || image_is_nan(around.y) || image_is_nan(around.z) || image_is_nan(around.w)) { continue; }
    let lefts = vec2f(image_to_f32(around.x), image_to_f32(around.z));
    let rows = lefts + (vec2f(image_to_f32(around.y), image_to_f32(around.w)) - lefts) * bitcast<f32>(taps(3u * x + 2u));
    let level = rows.x + (rows.y - rows.x) * bitcast<f32>(taps(row + 2u));
    packed |= u32(image_to_f32(value) - level > p.offset) << (x % 32u);
  }
  result_set(y * p.stride + column, packed);
}
