// Fills `result` from `fn pixel(i: u32) -> u32`. A thread writes one whole word, so narrow elements stay packed.
#write result
#param length: u32

fn run(word: u32) {
  const BITS = 32u / result_PER_WORD;
  var packed = 0u;
  for (var lane = 0u; lane < result_PER_WORD; lane++) {
    let value = pixel(min(word * result_PER_WORD + lane, p.length - 1u));
    packed |= (value & (0xffffffffu >> (32u - BITS))) << (lane * BITS);
  }
  result_set(word, packed);
}
