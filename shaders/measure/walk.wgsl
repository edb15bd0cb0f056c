// A thread walks down a band of one column, so that neighbouring threads read neighbouring pixels, and calls
// `fn visit(row, x, top, bottom)` once for each run of one label: atomics are touched once a run, not once a pixel.
#include common/label-map.wgsl
#if ${labels}
#read labels
#endif
#param height: u32, band: u32

fn run_xy(x: u32, band: u32) {
  let top = band * p.band;
  let end = min(top + p.band, p.height);
#if ${labels}
  // The runs are found first and visited afterwards, so that all threads of a warp are in the same loop.
  var starts = vec2u(0u);
  var filled = vec2u(0u);
  var previous = 0u;
  for (var y = top; y < end; y++) {
    let label = labels(y * p.threads + x);
    let bit = select(vec2u(0u, 1u), vec2u(1u, 0u), y - top < 32u) << vec2u((y - top) % 32u);
    starts |= select(vec2u(0u), bit, label != previous);
    filled |= select(vec2u(0u), bit, label != 0u);
    previous = label;
  }
  filled &= starts;
  while (any(filled != vec2u(0u))) {
    let first = lowest_of(filled);
    let later = select(vec2u(0u, 0xfffffffeu << (first % 32u)), vec2u(0xfffffffeu << (first % 32u), 0xffffffffu), first < 32u);
    filled &= later;
    let row = look_up(labels((top + first) * p.threads + x), 0u);
    visit(row, x, top + first, min(top + lowest_of(starts & later), end));
  }
#else
  visit(0u, x, top, end);
#endif
}

// The position of the lowest of 64 bits that is set; 64 if none is.
fn lowest_of(bits: vec2u) -> u32 {
  return select(32u + countTrailingZeros(bits.y), countTrailingZeros(bits.x), bits.x != 0u);
}
