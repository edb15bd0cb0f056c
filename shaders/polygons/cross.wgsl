// One thread an edge: flips the bit from which each of its crossings switches the fill.
#include common/wide.wgsl
#include polygons/parts.wgsl
#read vertices
#atomic flips
#param left: i32, top: i32

const RING_END = 0x80000000u;

// a · b / divisor as (quotient, remainder), for a < divisor.
fn scaled(a: u32, b: u32, divisor: u32) -> vec2u {
  let product = wide_multiply(a, b);
  if (product.y == 0u) { return vec2u(product.x / divisor, product.x % divisor); }
  var quotient = 0u;
  var remainder = product.y;
  for (var bit = 32u; bit > 0u; bit--) {
    let overflows = remainder >= 0x80000000u;
    remainder = (remainder << 1u) | ((product.x >> (bit - 1u)) & 1u);
    let fits = overflows || remainder >= divisor;
    remainder -= select(0u, divisor, fits);
    quotient = (quotient << 1u) | u32(fits);
  }
  return vec2u(quotient, remainder);
}

fn vertex_at(i: u32) -> vec2i {
  return bitcast<vec2i>(vec2u(vertices(2u * i), vertices(2u * i + 1u)));
}

fn run(i: u32) {
  if (vertices(2u * i) == RING_END || vertices(2u * i + 2u) == RING_END) { return; }
  let a = vertex_at(i);
  let b = vertex_at(i + 1u);
  let upper = select(b, a, a.y < b.y);
  let lower = select(a, b, a.y < b.y);
  if (((upper.y + 2047) >> 12u) == ((lower.y + 2047) >> 12u)) { return; }

  let part = find_part(FIRST_VERTEX, i);
  let corner = vec2i(p.left + i32(part.x), p.top + i32(part.y));
  let first_row = max((upper.y + 2047) >> 12u, corner.y);
  let end_row = min((lower.y + 2047) >> 12u, corner.y + i32(part.height));
  if (first_row >= end_row) { return; }
  let leftward = lower.x < upper.x;
  let dx = bitcast<u32>(select(lower.x - upper.x, upper.x - lower.x, leftward));
  let dy = bitcast<u32>(lower.y - upper.y);

  // Two divisions an edge; from row to row the quotient and remainder are only added to.
  var shift = scaled(bitcast<u32>(first_row * 4096 + 2048 - upper.y), dx, dy);
  var per_row = vec2u(0u);
  if (end_row - first_row > 1) { per_row = scaled(4096u, dx, dy); }
  for (var row = first_row; row < end_row; row++) {
    let x = upper.x + bitcast<i32>(select(shift.x, 0u - shift.x - u32(shift.y != 0u), leftward));
    let column = u32(max(((x + 2048) >> 12u) - corner.x, 0));
    if (column < part.width) {
      flips_xor(part.first_word + u32(row - corner.y) * part_stride(part) + column / 32u, 1u << (column % 32u));
    }
    let carries = shift.y >= dy - per_row.y;
    shift += per_row + select(vec2u(0u), vec2u(1u, 0u - dy), carries);
  }
}
