// The twin of `hash` in src/core/random.ts.
fn hash(value: u32) -> u32 {
  var mixed = (value ^ (value >> 16u)) * 0x7feb352du;
  mixed = (mixed ^ (mixed >> 15u)) * 0x846ca68bu;
  return mixed ^ (mixed >> 16u);
}
