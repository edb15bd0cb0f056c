// Words a label: its 4-neighbours that are background, and those that differ from it. The outer pixels do not count.
#include measure/walk.wgsl
#atomic counts

fn visit(row: u32, x: u32, top: u32, bottom: u32) {
  if (x == 0u || x + 1u == p.threads) { return; }
  var background = vec4u(0u);
  var different = vec4u(0u);
  for (var y = max(top, 1u); y < min(bottom, p.height - 1u); y++) {
    let i = y * p.threads + x;
    let around = vec4u(labels(i - p.threads), labels(i - 1u), labels(i + 1u), labels(i + p.threads));
    background += vec4u(around == vec4u(0u));
    different += vec4u(around != vec4u(labels(i)));
  }
  if (any(different != vec4u(0u))) {
    counts_add(2u * row, dot(background, vec4u(1u)));
    counts_add(2u * row + 1u, dot(different, vec4u(1u)));
  }
}
