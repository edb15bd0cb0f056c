// Labels square blocks from 1, row by row.
#write result
#param size: u32, columns: u32

fn run_xy(x: u32, y: u32) {
  result_set(y * p.threads + x, y / p.size * p.columns + x / p.size + 1u);
}
