// One thread a row of a part: runs the parity of the flips along it, and paints. The highest value wins an overlap.
#include polygons/parts.wgsl
#read flips
#atomic result
#param width: u32

fn run(i: u32) {
  let part = find_part(FIRST_ROW, i);
  let row = i - part.first_row;
  let stride = part_stride(part);
  let start = (part.y + row) * p.width + part.x;
  var carry = 0u;
  for (var column = 0u; column < stride; column++) {
    var inside = flips(part.first_word + row * stride + column);
    inside ^= inside << 1u;
    inside ^= inside << 2u;
    inside ^= inside << 4u;
    inside ^= inside << 8u;
    inside ^= (inside << 16u) ^ carry;
    carry = 0u - (inside >> 31u);
    inside &= 0xffffffffu >> (32u - min(32u, part.width - 32u * column));
    for (; inside != 0u; inside &= inside - 1u) {
      result_max(start + 32u * column + firstTrailingBit(inside), part.value);
    }
  }
}
