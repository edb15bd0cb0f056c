// Marks the pixels that have another label nearby. `offsets` are nearest first, and a pixel of background and one of
// an object each look at their own number of them. With `objects_only`, an object does not count background.
#include common/map.wgsl
#read labels, offsets
#param width: u32, height: u32, background_reach: u32, object_reach: u32, objects_only: u32

fn pixel(i: u32) -> u32 {
  let label = labels(i);
  let at = vec2u(i % p.width, i / p.width);
  let ignored = select(label, 0u, p.objects_only != 0u && label != 0u);
  for (var k = 0u; k < select(p.object_reach, p.background_reach, label == 0u); k++) {
    let other = at + vec2u(offsets(2u * k), offsets(2u * k + 1u));
    if (other.x >= p.width || other.y >= p.height) { continue; }
    let found = labels(other.y * p.width + other.x);
    if (found != label && found != ignored) { return 1u; }
  }
  return 0u;
}
