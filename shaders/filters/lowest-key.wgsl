// The lowest key of an image, inverted, into word 0 of `found`.
#read image
#atomic found
#param length: u32

fn run(thread: u32) {
  var lowest = 0xffffffffu;
  for (var i = thread; i < p.length; i += p.threads) {
    let value = image(i);
    if (!image_is_nan(value)) { lowest = min(lowest, image_to_key(value)); }
  }
  if (~lowest > found(0u)) { found_max(0u, ~lowest); }
}
