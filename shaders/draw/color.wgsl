// A colour is a word of bytes: red, green, blue and alpha, from the lowest.
fn bytes_of(color: u32) -> vec4u {
  return (vec4u(color) >> vec4u(0u, 8u, 16u, 24u)) & vec4u(255u);
}

fn color_of(bytes: vec4u) -> u32 {
  return dot(bytes, vec4u(1u, 0x100u, 0x10000u, 0x1000000u));
}
