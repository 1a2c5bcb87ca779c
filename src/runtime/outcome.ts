/* An error's class does not survive the trip between threads, so ours travel as data. */
import { transfer } from "comlink";
import { type ErrorName, RasterbookError } from "../errors.ts";
import { buffersIn } from "./cache.ts";

/** A failure keeps its further fields, such as an HTTP status. */
export type Outcome<T> = { value: T } | { failure: { name: ErrorName; message: string } };

/** Marks a value's arrays to move with it to another thread. */
export const moving = <T>(value: T): T => (value instanceof Object ? transfer(value, [...buffersIn(value)]) : value);

/** What to send for some work. The value's arrays move with it. */
export async function outcomeOf<T>(work: Promise<T>): Promise<Outcome<T>> {
  try {
    return moving({ value: await work });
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
