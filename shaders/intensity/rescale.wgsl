// (v − base) · scale, with one map for the image or one for each block. The base comes as the nearest key and a
// remainder, so that the subtraction loses nothing when values are large and close together.
#include common/map.wgsl
#include common/float.wgsl
#read image
#if ${maps}
#read maps
#param width: u32, size: u32, columns: u32
#else
#param base: u32, remainder: f32, scale: f32, clip: u32
#endif

fn pixel(i: u32) -> u32 {
  let value = image(i);
  if (image_is_nan(value)) { return NAN_BITS; }
#if ${maps}
  let at = 4u * (i / p.width / p.size * p.columns + i % p.width / p.size);
  let base = maps(at);
  let remainder = bitcast<f32>(maps(at + 1u));
  let scale = bitcast<f32>(maps(at + 2u));
  let clip = maps(at + 3u);
#else
  let base = p.base;
  let remainder = p.remainder;
  let scale = p.scale;
  let clip = p.clip;
#endif
  let key = image_to_key(value);
  var offset = select(-f32(base - key), f32(key - base), key >= base);
  if (image_FLOAT) { offset = image_to_f32(value) - bitcast<f32>(float_bits_of_key(base)); }
  let scaled = (offset - remainder) * scale;
  return bitcast<u32>(select(select(scaled, 0.0, clip >= 1u && scaled <= 0.0), 1.0, clip == 2u && scaled > 1.0));
}
