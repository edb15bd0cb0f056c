// Lists each block's samples as keys and places (x | y << 16).
#include filters/median-blocks.wgsl
#include common/reflect.wgsl
#read image
#write keys, places

fn run(i: u32) {
  let place = vec2u(i % p.side, i / p.side % p.side);
  let at = vec2i(block_corner(i / (p.side * p.side)) + place) - i32(p.size / 2u);
  let value = image(reflect_index(at.y, p.height) * p.width + reflect_index(at.x, p.width));
  keys_set(i, select(image_to_key(value), NAN_KEY, image_is_nan(value)));
  places_set(i, place.x | (place.y << 16u));
}
