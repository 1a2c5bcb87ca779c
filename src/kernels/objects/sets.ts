/* Disjoint sets of numbers in one array, where each set's root is its least member. */

export function singletons(count: number): Int32Array {
  const parents = new Int32Array(count);
  for (let i = 0; i < count; i++) parents[i] = i;
  return parents;
}

export function rootOf(parents: Int32Array, member: number): number {
  let i = member;
  while (parents[i] !== i) i = parents[i] = parents[parents[i]];
  return i;
}

export function unite(parents: Int32Array, one: number, other: number): void {
  const a = rootOf(parents, one);
  const b = rootOf(parents, other);
  if (a < b) parents[b] = a;
  else parents[a] = b;
}

/** Replaces each member by its new number. */
export function renumber(members: Int32Array, numbers: Int32Array): Int32Array {
  for (let i = 0; i < members.length; i++) members[i] = numbers[members[i]];
  return members;
}
