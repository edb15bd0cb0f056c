// Radix selection: among a label's keys that begin with the digits found so far, counts each next digit.
#include measure/walk.wgsl
#read image, found
#atomic counts
#param shift: u32

fn visit(row: u32, x: u32, top: u32, bottom: u32) {
  let prefix = found(2u * row) >> p.shift;
  var digit = 0u;
  var repeats = 0u;
  for (var y = top; y < bottom; y++) {
    let value = image(y * p.threads + x);
    let next = (image_to_key(value) >> p.shift) ^ prefix;
    if (next > 15u || image_is_nan(value)) { continue; }
    if (next != digit && repeats > 0u) {
      counts_add(16u * row + digit, repeats);
      repeats = 0u;
    }
    digit = next;
    repeats++;
  }
  if (repeats > 0u) { counts_add(16u * row + digit, repeats); }
}
