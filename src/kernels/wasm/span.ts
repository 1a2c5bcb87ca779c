/** Numbers that lie side by side in memory. A span is only an address: it has no length, and checks nothing. */
@final
@unmanaged
export class Span<T> {
  [key: number]: T;

  /** It holds anything, until the heap is reset. Indices may run down to `-before`. */
  static of<T>(length: i32, before: i32 = 0): Span<T> {
    return changetype<Span<T>>(heap.alloc(usize(before + length) * sizeof<T>())).from(before);
  }

  @inline
  address(index: i32): usize {
    return changetype<usize>(this) + (usize(index) << alignof<T>());
  }

  @inline
  from(index: i32): Span<T> {
    return changetype<Span<T>>(this.address(index));
  }

  @inline
  @operator("[]")
  get(index: i32): T {
    return load<T>(this.address(index));
  }

  @inline
  @operator("[]=")
  set(index: i32, value: T): void {
    store<T>(this.address(index), value);
  }

  /** How many numbers a vector holds. */
  @inline
  get lanes(): i32 {
    return 16 / i32(sizeof<T>());
  }

  @inline
  vector(index: i32): v128 {
    return v128.load(this.address(index));
  }

  @inline
  setVector(index: i32, value: v128): void {
    v128.store(this.address(index), value);
  }

  clear(length: i32): Span<T> {
    memory.fill(this.address(0), 0, usize(length) * sizeof<T>());
    return this;
  }
}

export function spanAt<T>(address: usize): Span<T> {
  return changetype<Span<T>>(address);
}
