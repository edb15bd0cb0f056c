// The table of polygon parts (src/ops/polygons/rasterize.gpu.ts). Each has a bitmap that covers its clipped box.
#read parts
#param part_count: u32

struct Part { first_vertex: u32, first_row: u32, first_word: u32, x: u32, y: u32, width: u32, height: u32, value: u32 }

const FIRST_VERTEX = 0u;
const FIRST_ROW = 1u;

// The part to which an item belongs, by the field that counts such items.
fn find_part(field: u32, item: u32) -> Part {
  var low = 0u;
  var high = p.part_count;
  while (high - low > 1u) {
    let middle = (low + high) / 2u;
    if (parts(8u * middle + field) <= item) { low = middle; } else { high = middle; }
  }
  let at = 8u * low;
  return Part(parts(at), parts(at + 1u), parts(at + 2u), parts(at + 3u), parts(at + 4u), parts(at + 5u), parts(at + 6u), parts(at + 7u));
}

fn part_stride(part: Part) -> u32 {
  return (part.width + 31u) / 32u;
}
