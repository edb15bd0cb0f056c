// Joins the runs of a word with those that they touch to the left and above.
#include masks/find-root.wgsl
#param diagonal: u32

fn join(first: u32, second: u32) {
  var pair = vec2u(first, second);
  loop {
    pair = vec2u(find_root(pair.x), find_root(pair.y));
    if (pair.x == pair.y) { return; }
    let lower = min(pair.x, pair.y);
    let higher = max(pair.x, pair.y);
    // If another thread linked this root first, its new parent is joined instead.
    pair = vec2u(lower, parents_min(higher, lower));
    if (pair.y == higher) { return; }
  }
}

// Joins each pixel of `touching` with the pixel `dx` to its right in row `other_y`.
fn join_all(column: u32, y: u32, touching: u32, dx: i32, other_y: u32) {
  let at = y * p.stride + column;
  for (var rest = touching; rest != 0u; rest &= rest - 1u) {
    let bit = firstTrailingBit(rest);
    let other_x = u32(i32(32u * column + bit) + dx);
    let other = other_y * p.stride + other_x / 32u;
    join(node_of(at, bits(at), bit), node_of(other, bits(other), other_x % 32u));
  }
}

fn run_xy(column: u32, y: u32) {
  let at = y * p.stride + column;
  let word = bits(at);
  if (word == 0u) { return; }
  var left = 0u;
  var above = vec3u(0u);
  if (column > 0u) { left = bits(at - 1u) >> 31u; }
  if (y > 0u) {
    above.y = bits(at - p.stride);
    if (column > 0u) { above.x = bits(at - p.stride - 1u) >> 31u; }
    if (column + 1u < p.stride) { above.z = bits(at - p.stride + 1u) << 31u; }
  }
  // An overlap that goes on from the word to the left was joined there.
  let straight = run_starts(word & above.y) & ~(left & above.x);
  let corners = word & ~above.y & (0u - p.diagonal);
  let touching = vec4u(word & left, straight, corners & ((above.y << 1u) | above.x), corners & ((above.y >> 1u) | above.z));
  for (var side = 0u; side < 4u; side++) {
    join_all(column, y, touching[side], vec4i(-1, 0, -1, 1)[side], y - u32(side > 0u));
  }
}
