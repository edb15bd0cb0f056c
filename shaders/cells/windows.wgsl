// A batch of square windows. `cells` has the left, top and id of each.
#read cells
#param size: u32, image_width: u32, image_height: u32

const OUTSIDE = 0xffffffffu;

// Where a pixel of a window lies in the image.
fn source_index(cell: u32, x: u32, y: u32) -> u32 {
  let at = vec2u(cells(3u * cell) + x, cells(3u * cell + 1u) + y);
  return select(at.y * p.image_width + at.x, OUTSIDE, at.x >= p.image_width || at.y >= p.image_height);
}
