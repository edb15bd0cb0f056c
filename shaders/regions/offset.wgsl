// The image minus its background, which near bright pixels is the plain blur and elsewhere that of the clipped image.
#include common/float.wgsl
#read plain, clipped, depth
#write result
#param sigma: f32, ceiling: f32

fn run(i: u32) {
  if (plain_is_nan(plain(i)) || result_is_nan(result(i))) {
    result_set(i, NAN_BITS);
    return;
  }
  let nearness = max(p.sigma - sqrt(f32(depth(i))), 0.0) / p.sigma;
  let weight = nearness * nearness;
  result_set(i, bitcast<u32>(result_f32(i) - (1.0 - weight) * p.ceiling * clipped_f32(i) - weight * plain_f32(i)));
}
