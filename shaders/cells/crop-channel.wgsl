// Fills one plane of each cell with its window of a channel times its last soft mask.
#include cells/windows.wgsl
#include common/float.wgsl
#read image
#write result
#param planes: u32, plane: u32, mask_plane: u32, scale: f32

fn run_xy(x: u32, row: u32) {
  let cell = row / p.size;
  let y = row % p.size;
  let area = p.size * p.size;
  let at = cell * p.planes * area + y * p.size + x;
  let i = source_index(cell, x, y);
  var value = 0u;
  if (i != OUTSIDE) { value = image(i); }
  let masked = image_to_f32(value) * result_f32(at + p.mask_plane * area) * p.scale;
  result_set(at + p.plane * area, select(bitcast<u32>(masked), NAN_BITS, image_is_nan(value)));
}
