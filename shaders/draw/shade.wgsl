// Adds one channel, with values from 0 to 1, to a picture: through a colormap, or as the brightness of one colour.
#include draw/color.wgsl
#read levels
#write result
#if ${colormap}
#read colormap
#else
#param red: f32, green: f32, blue: f32
#endif
#if ${carries}
#write carries
#endif

fn run(i: u32) {
  if (levels_is_nan(levels(i))) { return; }
#if ${colormap}
  result_set(i, colormap(min(u32(256.0 * levels_f32(i)), 255u)));
#else
  var light = levels_f32(i) * vec3f(p.red, p.green, p.blue) + 0.5;
#if ${carries}
  const SHIFTS = vec3u(0u, 10u, 20u);
  light += vec3f(((vec3u(carries(i)) >> SHIFTS) & vec3u(1023u)) ^ vec3u(512u)) / 1024.0 - 0.5;
  let left = (vec3u(fract(light) * 1024.0) ^ vec3u(512u)) << SHIFTS;
  carries_set(i, left.x | left.y | left.z);
#endif
  result_set(i, color_of(min(bytes_of(result(i)) + vec4u(vec3u(light), 255u), vec4u(255u))));
#endif
}
