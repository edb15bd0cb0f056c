// The median filter works on blocks of `side` × `side` samples, a power of two, which overlap by `size` − 1.
#param width: u32, height: u32, size: u32, side: u32, columns: u32, first_block: u32

const NAN_KEY = 0xffffffffu;
const NAN_FLAG = 0x100u;

// The first output pixel of a block of this batch.
fn block_corner(block: u32) -> vec2u {
  let index = p.first_block + block;
  return vec2u(index % p.columns, index / p.columns) * (p.side - p.size + 1u);
}
