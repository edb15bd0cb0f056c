// Lays a picture out as a copy to a texture needs it, with alpha premultiplied for a canvas.
#include draw/color.wgsl
#read picture
#write result
#param pitch: u32, premultiply: u32

fn run_xy(x: u32, y: u32) {
  let bytes = bytes_of(picture(y * p.threads + x));
  let factor = select(255u, bytes.a, p.premultiply != 0u);
  result_set(y * p.pitch + x, color_of(vec4u((bytes.rgb * factor + 127u) / 255u, bytes.a)));
}
