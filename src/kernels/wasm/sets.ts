import { Span } from "./span";

/** Of disjoint sets in one array. */
export function rootOf(parents: Span<i32>, member: i32): i32 {
  let i = member;
  while (parents[i] !== i) {
    parents[i] = parents[parents[i]];
    i = parents[i];
  }
  return i;
}
