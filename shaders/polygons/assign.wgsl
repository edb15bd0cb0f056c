// Replaces the rank of the feature that won each pixel with its label.
#read values
#write result

fn run(i: u32) {
  let rank = result(i);
  if (rank != 0u) { result_set(i, values(rank - 1u)); }
}
