// Tells each place in which of 256 equal parts of its block's sorted samples it lies.
#include filters/median-blocks.wgsl
#read keys, places
#write buckets
#param is_float: u32

fn run(i: u32) {
  let count = p.side * p.side;
  let place = places(i);
  let nan = select(0u, NAN_FLAG, p.is_float != 0u && keys(i) == NAN_KEY);
  buckets_set(i - i % count + (place >> 16u) * p.side + (place & 0xffffu), (i % count / (count / 256u)) | nan);
}
