// Adds one channel, with values from 0 to 1, to a picture: through a colormap, or as the brightness of one colour.
#include draw/color.wgsl
#read levels
#write result
#if ${colormap}
#read colormap
#else
#param red: f32, green: f32, blue: f32
#endif

fn run(i: u32) {
  if (levels_is_nan(levels(i))) { return; }
#if ${colormap}
  result_set(i, colormap(min(u32(256.0 * levels_f32(i)), 255u)));
#else
  let added = vec4u(vec3u(levels_f32(i) * vec3f(p.red, p.green, p.blue) + 0.5), 255u);
  result_set(i, color_of(min(bytes_of(result(i)) + added, vec4u(255u))));
#endif
}
