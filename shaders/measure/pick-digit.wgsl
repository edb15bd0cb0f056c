// Radix selection: appends the digit that holds the wanted rank to a label's key, and clears the counts.
#read sums
#write found, counts
#param shift: u32, top: u32, upper: u32

fn run(row: u32) {
  var rank = found(2u * row + 1u);
  if (p.shift == p.top) { rank = (sums(10u * row) + p.upper - 1u) / 2u; }
  var digit = 0u;
  for (var candidate = 0u; candidate < 16u; candidate++) {
    let count = counts(16u * row + candidate);
    counts_set(16u * row + candidate, 0u);
    if (digit == candidate && rank >= count) {
      rank -= count;
      digit++;
    }
  }
  found_set(2u * row, found(2u * row) | (digit << p.shift));
  found_set(2u * row + 1u, rank);
}
