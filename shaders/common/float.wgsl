// Compilers may assume that floats are finite, so these values are only ever handled as bits.
const NAN_BITS = 0x7fc00000u;
const INFINITY_BITS = 0x7f800000u;

fn float_bits_of_key(key: u32) -> u32 {
  return select(0u - key, key ^ 0x80000000u, key >= 0x80000000u);
}
