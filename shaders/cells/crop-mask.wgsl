// Stacks the windows into one tall bit mask, each with its own cell's pixels.
#include cells/windows.wgsl
#include common/bits.wgsl
#read labels
#write result

fn run_xy(column: u32, row: u32) {
  let cell = row / p.size;
  var packed = 0u;
  for (var x = 32u * column; x < min(32u * column + 32u, p.size); x++) {
    let i = source_index(cell, x, row % p.size);
    if (i != OUTSIDE) { packed |= u32(labels(i) == cells(3u * cell + 2u)) << (x % 32u); }
  }
  result_set(row * p.stride + column, packed);
}
