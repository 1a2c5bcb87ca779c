/*
 * What a block keeps for a new parameter is large, and is needed with every redraw. So a worker holds on to a
 * copy, and is then sent only its number. The pool and the worker make the same calls, in the same order, on caches of one
 * size. The pool thus knows what the worker holds, and never has to ask.
 */

import type { Answered, Scan } from "../definition/operator.ts";
import { Cache } from "../runtime/cache.ts";
import type { Recipe } from "./recipe.ts";

export interface HeldScan {
  id: string;
  size: number;
}

interface Place {
  size: number;
  kept?: unknown;
}

/** What a job's input may have: the name under which its scan is to be held, or a recipe that may use held ones. */
interface Input {
  hold?: HeldScan;
  recipe?: Recipe;
}

/** `structuredClone` would copy each array twice. */
function copyOf(value: unknown): unknown {
  if (ArrayBuffer.isView(value) && "slice" in value) return (value as Uint8Array).slice();
  if (value?.constructor !== Object) return structuredClone(value);
  return Object.fromEntries(Object.entries(value as object).map(([name, part]) => [name, copyOf(part)]));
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

  /** On the pool's side: a job's input, without what the worker holds. */
  sending(input: unknown): unknown {
    const { hold, recipe } = input as Input;
    if (hold) this.#held.set(hold.id, { size: hold.size });
    return recipe ? { ...(input as Input), recipe: this.#leaveOut(recipe) } : input;
  }

  /** On the worker's side, in the same order: the input as it was, and what to call with the job's output. */
  receiving(input: unknown): [input: unknown, done: (output: unknown) => void] {
    const { hold, recipe } = input as Input;
    const place = hold && this.#held.set(hold.id, { size: hold.size });
    const done = (output: unknown): void => {
      if (place) place.kept = copyOf((output as Scan).kept);
    };
    return [recipe ? { ...(input as Input), recipe: this.#fillIn(recipe) } : input, done];
  }

  holdsAny(recipe: Recipe): boolean {
    if (recipe.kind === "finish" && recipe.heldScan) return this.#held.has(recipe.heldScan.id);
    return "inputs" in recipe && recipe.inputs.some((input) => this.holdsAny(input));
  }

  #leaveOut(recipe: Recipe): Recipe {
    return mapFinishes(recipe, (finish, { id, size }) => {
      const isHeld = this.#held.has(id);
      this.#held.set(id, { size });
      return isHeld ? withKept(finish, undefined) : finish;
    });
  }

  #fillIn(recipe: Recipe): Recipe {
    return mapFinishes(recipe, (finish, { id, size }) => {
      const { kept } = this.#held.get(id) ?? (finish.answered as Answered<unknown, unknown, unknown>);
      this.#held.set(id, { size, kept });
      return withKept(finish, kept);
    });
  }
}
