// Lays each label's colour over a picture, in integers, so that both back ends give the same bytes.
// A `palette` has 256 colours, then the lowest label of each; HASHED picks from it by the label's hash instead.
#include draw/color.wgsl
#include common/hash.wgsl
#include common/label-map.wgsl
#read labels
#write result
#if ${palette}
#read palette
#endif
#if ${mask}
#read mask
#endif
#param others: u32, background: u32, opacity: u32, salt: u32

fn label_color(label: u32) -> u32 {
  if (label == 0u) { return p.background; }
#if ${HASHED}
  return palette(hash(label + p.salt) >> 24u);
#elif ${palette}
  var entry = 0u;
  for (var half = 128u; half > 0u; half /= 2u) { entry += select(0u, half, palette(256u + entry + half) <= label); }
  return palette(entry);
#elif ${label_map}
  return look_up(label, p.others);
#else
  return p.others;
#endif
}

fn run(i: u32) {
#if ${mask}
  if (mask(i) == 0u) { return; }
#endif
  let over = bytes_of(label_color(labels(i)));
  let cover = (over.a * p.opacity + 127u) / 255u;
  if (cover == 0u) { return; }
  let under = bytes_of(result(i));
  let weights = vec2u(255u * cover, under.a * (4096u - cover));
  let total = weights.x + weights.y;
  result_set(i, color_of(vec4u((over.rgb * weights.x + under.rgb * weights.y + total / 2u) / total, (total + 2048u) / 4096u)));
}
