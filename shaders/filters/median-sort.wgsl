// One step of a bitonic sort of every block: orders each sample with the one whose index differs by `flip`.
#write keys, places
#param gap: u32, flip: u32

fn run(pair: u32) {
  let i = 2u * pair - (pair & (p.gap - 1u));
  let j = i ^ p.flip;
  let first = keys(i);
  let second = keys(j);
  if (first <= second) { return; }
  let place = places(i);
  keys_set(i, second);
  keys_set(j, first);
  places_set(i, places(j));
  places_set(j, place);
}
