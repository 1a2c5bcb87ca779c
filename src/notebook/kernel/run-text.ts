import { type ChangeDesc, MapMode } from "@codemirror/state";
import { type Calls, findCalls, type Span } from "./calls.ts";

export interface Edit extends Span {
  insert: string;
}

/** A cell's text as it was run, and where its parts have gone since. */
export class RunText {
  readonly found: Calls;
  /** Cleared once the cell has run again, or is gone. */
  current = true;
  readonly #edits: { changes: ChangeDesc; byUser: boolean }[] = [];

  constructor(
    readonly source: string,
    names: Set<string>,
    readonly editor: { title(): string; apply(edits: Edit[]): void },
  ) {
    this.found = findCalls(source, names);
  }

  edited(changes: ChangeDesc, byUser: boolean): void {
    this.#edits.push({ changes, byUser });
  }

  /** Where a span now is, with whatever has been written into it. Nothing if the user has edited it. */
  locate({ from, to }: Span): Span | undefined {
    for (const { changes, byUser } of this.#edits) {
      const [start, end] = [changes.mapPos(from, -1, MapMode.TrackDel), changes.mapPos(to, 1, MapMode.TrackDel)];
      if (start === null || end === null || (byUser && changes.touchesRange(from, to))) return undefined;
      [from, to] = [start, end];
    }
    return { from, to };
  }
}
