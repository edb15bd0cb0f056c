// Sets spans of pixels, each given by its start and end, to one value.
#read spans
#atomic result
#param value: u32

fn run(span: u32) {
  for (var i = spans(2u * span); i < spans(2u * span + 1u); i++) { result_set(i, p.value); }
}
