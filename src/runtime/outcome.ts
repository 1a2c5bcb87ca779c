/* An error's class does not survive the trip between threads, so ours travel as data. */
import { transfer } from "comlink";
import { type ErrorName, RasterbookError } from "../errors.ts";
import { buffersIn } from "./cache.ts";

/** A failure keeps its further fields, such as an HTTP status. */
export type Outcome<T> = { value: T } | { failure: { name: ErrorName; message: string } };

/** What to send for some work. The value's arrays move with it. */
export async function outcomeOf<T>(work: Promise<T>): Promise<Outcome<T>> {
  try {
    const value = await work;
    return transfer({ value }, [...buffersIn(value)]);
  } catch (error) {
    if (error instanceof RasterbookError) return { failure: { ...error, message: error.message } };
    throw error;
  }
}

export function received<T>(outcome: Outcome<T>): T {
  if ("value" in outcome) return outcome.value;
  const { name, message, ...fields } = outcome.failure;
  throw Object.assign(new RasterbookError(name, message), fields);
}
