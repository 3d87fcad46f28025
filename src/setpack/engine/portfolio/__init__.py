"""What `bitset`, `local-search` and `auto` share: solving in parts, taking turns, and sharing a tree."""
