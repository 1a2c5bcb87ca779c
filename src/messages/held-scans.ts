/*
 * What a block keeps for a new parameter is large, and is needed with every redraw. So a worker holds on to a
 * copy, and is then sent only its number. The pool and the worker make the same calls, in the same order, on caches of one
 * size. The pool thus knows what the worker holds, and never has to ask.
 */

import type { Answered } from "../definition/operator.ts";
import { Cache } from "../runtime/cache.ts";
import type { Recipe } from "./recipe.ts";

export interface HeldScan {
  id: string;
  size: number;
}

export interface Place {
  size: number;
  kept?: unknown;
}

type Finish = Extract<Recipe, { kind: "finish" }>;

function mapFinishes(recipe: Recipe, change: (finish: Finish, heldScan: HeldScan) => Finish): Recipe {
  if (!("inputs" in recipe)) return recipe;
  const own = { ...recipe, inputs: recipe.inputs.map((input) => mapFinishes(input, change)) };
  return own.kind === "finish" && own.heldScan ? change(own, own.heldScan) : own;
}

const withKept = (finish: Finish, kept: unknown): Finish => ({
  ...finish,
  answered: { ...(finish.answered as Answered<unknown, unknown, unknown>), kept },
});

export class HeldScans {
  readonly #held = new Cache<Place>(2 ** 25, ({ size }) => size);

  /** On both sides, as a scan starts. The worker then puts there a copy of what that keeps. */
  reserve({ id, size }: HeldScan): Place {
    return this.#held.set(id, { size });
  }

  holdsAny(recipe: Recipe): boolean {
    if (recipe.kind === "finish" && recipe.heldScan) return this.#held.has(recipe.heldScan.id);
    return "inputs" in recipe && recipe.inputs.some((input) => this.holdsAny(input));
  }

  /** On the pool's side: the recipe without what the worker holds. */
  leaveOut(recipe: Recipe): Recipe {
    return mapFinishes(recipe, (finish, { id, size }) => {
      const isHeld = this.#held.has(id);
      this.#held.set(id, { size });
      return isHeld ? withKept(finish, undefined) : finish;
    });
  }

  /** On the worker's side: the recipe as it was. */
  fillIn(recipe: Recipe): Recipe {
    return mapFinishes(recipe, (finish, { id, size }) => {
      const { kept } = this.#held.get(id) ?? (finish.answered as Answered<unknown, unknown, unknown>);
      this.#held.set(id, { size, kept });
      return withKept(finish, kept);
    });
  }
}
