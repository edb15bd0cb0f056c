// Unsigned 64-bit integers as (low, high).
fn wide_add(a: vec2u, b: vec2u) -> vec2u {
  let low = a.x + b.x;
  return vec2u(low, a.y + b.y + u32(low < a.x));
}

fn wide_multiply(a: u32, b: u32) -> vec2u {
  let outer = vec2u((a & 0xffffu) * (b & 0xffffu), (a >> 16u) * (b >> 16u));
  let first = (a & 0xffffu) * (b >> 16u);
  let second = (a >> 16u) * (b & 0xffffu);
  return wide_add(wide_add(outer, vec2u(first << 16u, first >> 16u)), vec2u(second << 16u, second >> 16u));
}
