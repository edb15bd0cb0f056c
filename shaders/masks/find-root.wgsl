#include masks/forest.wgsl
#atomic parents

// Halves the path as it goes, which keeps long winding components cheap.
fn find_root(start: u32) -> u32 {
  var node = start;
  var parent = parents(node);
  while (parent != node) {
    let grandparent = parents(parent);
    if (grandparent != parent) { parents_min(node, grandparent); }
    node = parent;
    parent = grandparent;
  }
  return node;
}
