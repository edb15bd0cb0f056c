// A workgroup counts WORDS_EACH words a thread. FEW bins are counted in workgroup memory first.
#include intensity/bins.wgsl
#atomic counts

const WORDS_EACH = 128u;

#if ${FEW}
var<workgroup> local_counts: array<atomic<u32>, 512>;
#endif

fn count(bin: u32, repeats: u32) {
  if (bin == NO_BIN) { return; }
#if ${FEW}
  atomicAdd(&local_counts[bin], repeats);
#else
  counts_add(bin, repeats);
#endif
}

fn run_group(group: u32, lane: u32) {
  // Repeats are gathered first, so that a flat image does not queue on one counter.
  var bin = NO_BIN;
  var repeats = 0u;
  let end = min((group + 1u) * GROUP_SIZE * WORDS_EACH * image_PER_WORD, p.length);
  for (var at = group * GROUP_SIZE * WORDS_EACH + lane; at * image_PER_WORD < end; at += GROUP_SIZE) {
    let word = image_word(at);
    for (var k = 0u; k < image_PER_WORD; k++) {
      let next = select(NO_BIN, bin_of(image_unpack(word, k)), at * image_PER_WORD + k < end);
      if (next != bin) {
        count(bin, repeats);
        repeats = 0u;
      }
      bin = next;
      repeats++;
    }
  }
  count(bin, repeats);
#if ${FEW}
  workgroupBarrier();
  for (var i = lane; i < p.bin_count; i += GROUP_SIZE) {
    let total = atomicLoad(&local_counts[i]);
    if (total != 0u) { counts_add(i, total); }
  }
#endif
}
