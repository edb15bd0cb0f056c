// Words a label: area, ~minX, ~minY, maxX, maxY, then Σx, Σy, Σx², Σy², Σxy in two words each.
// Minima are stored inverted so that all words start at 0.
#include measure/walk.wgsl
#include measure/wide-sums.wgsl

fn visit(row: u32, x: u32, top: u32, bottom: u32) {
  let at = 15u * row;
  let count = bottom - top;
  let y = count * (top + bottom - 1u) / 2u;
  sums_add(at, count);
  sums_raise(at + 1u, ~x);
  sums_raise(at + 2u, ~top);
  sums_raise(at + 3u, x + 1u);
  sums_raise(at + 4u, bottom);
  sums_add_wide(at + 5u, vec2u(x * count, 0u));
  sums_add_wide(at + 7u, vec2u(y, 0u));
  sums_add_wide(at + 9u, wide_multiply(x * x, count));
  let spread = count * (count - 1u) * (2u * count - 1u) / 6u;
  sums_add_wide(at + 11u, wide_add(wide_multiply(top * (bottom - 1u), count), vec2u(spread, 0u)));
  sums_add_wide(at + 13u, wide_multiply(x, y));
}
