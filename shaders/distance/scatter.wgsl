// Writes (position, value) pairs into an image. No two have one position.
#read pairs
#write result

fn run(i: u32) {
  result_set(pairs(2u * i), pairs(2u * i + 1u));
}
