// Gathers the labels in a hash set. Word 0 of `found` is set if that is too full.
#read labels
#atomic found
#param shift: u32, edge_only: u32

const MAX_PROBES = 200u;

fn run_xy(x: u32, y: u32) {
  let i = y * p.threads + x;
  let label = labels(i);
  if (label == 0u) { return; }
  if (p.edge_only != 0u) {
    if (x > 0u && y > 0u && x + 1u < p.threads && y + 1u < p.rows) { return; }
  } else if ((x > 0u && labels(i - 1u) == label) || (y > 0u && labels(i - p.threads) == label)) {
    return;
  }
  if (found(0u) != 0u) { return; }
  var slot = (label * 0x9e3779b1u) >> p.shift;
  for (var probe = 0u; probe < MAX_PROBES; probe++) {
    let held = found(slot + 1u);
    if (held == label) { return; }
    if (held != 0u) {
      slot = (slot + 1u) & (0xffffffffu >> p.shift);
    } else if (found_claim(slot + 1u, label)) {
      return;
    }
  }
  found_set(0u, 1u);
}
