/* Tells of the usual slips, under the cell that makes them. None of this changes what a cell does. */

import { builderEvents } from "../builders/changes.ts";
import { ImageCollection } from "../builders/collection.ts";
import { adviceOn, type Kind } from "../builders/misnamed.ts";
import { ImageProcess } from "../builders/process.ts";
import { VectorLayer } from "../builders/vector.ts";
import { RasterMap } from "../map/map.ts";
import { logger } from "../runtime/log.ts";
import { HELP } from "./help.ts";

export interface Hinted {
  line: number;
  /** Such as "cell 2". */
  title(): string;
  /** Says each thing once. */
  hint(text: string): void;
}

export interface Cells {
  readonly running?: Hinted;
  readonly latest?: { run: Hinted };
  readonly scope: Record<string, unknown>;
}

let cells: () => Cells | undefined = () => undefined;

export function hintIn(open: () => Cells): void {
  cells = open;
}

const makers = new WeakMap<object, Hinted>();

builderEvents.made = (builder) => {
  const run = cells()?.running;
  if (run) makers.set(builder, run);
};

builderEvents.changed = (builder) => {
  const [{ running, scope = {} } = {} as Partial<Cells>, maker] = [cells(), makers.get(builder)];
  if (!running || !maker || maker === running) return;
  const name = Object.keys(scope).find((key) => scope[key] === builder);
  const what =
    name ??
    (builder instanceof ImageProcess ? "a chain" : builder instanceof VectorLayer ? "a VectorLayer" : "a collection");
  running.hint(
    `This cell has changed ${what}, which ${maker.title()} made, and does so again at each run. To keep it as it was, end its definition with .freeze() and run that cell again, or write ${name ?? ""}.copy() here.`,
  );
};

const { write } = logger;
logger.write = (level, message) => {
  write(level, message);
  if (level === "WARNING") cells()?.latest?.run.hint(message);
};

/** The kind of object on which each unknown name was last looked for. */
const missed = new Map<string, Kind>();

/** Hears whenever a property is looked for that neither an object nor its prototypes have. */
function watchMisses<T extends object>(object: T, hear: (key: string | symbol) => void): T {
  const get = (target: object, key: string | symbol, receiver: unknown): unknown => {
    if (!(key in target)) hear(key);
    return Reflect.get(target, key, receiver);
  };
  return Object.setPrototypeOf(object, new Proxy(Object.create(Object.getPrototypeOf(object)), { get }));
}

const watchPromise = (promise: Promise<unknown>, call: string): Promise<unknown> =>
  watchMisses(promise, (key) => {
    const run = cells()?.running;
    if (typeof key === "string" || key === Symbol.iterator || key === Symbol.toPrimitive)
      run?.hint(
        `${call}() gives a promise, and line ${run.line} uses it as if it were the result. Write await before the call.`,
      );
  });

/** Watches the object that holds the calls of a kind. */
export function watchCalls<T extends object>(owner: T, kind: Kind): T {
  for (const { name, gives } of HELP[kind]) {
    const method = Object.getOwnPropertyDescriptor(owner, name)?.value;
    if (gives || typeof method !== "function") continue;
    function value(this: unknown, ...args: unknown[]): unknown {
      const result = method.apply(this, args);
      return result instanceof Promise ? watchPromise(result, name) : result;
    }
    Object.defineProperty(owner, name, { value });
  }
  return watchMisses(owner, (key) => typeof key === "string" && missed.set(key, kind));
}

watchCalls(ImageProcess.prototype, "chain");
watchCalls(ImageCollection.prototype, "collection");
watchCalls(VectorLayer.prototype, "vector");
watchCalls(RasterMap.prototype, "map");

const EARTH_ENGINE = /^(ee is not defined|Can't find variable: ee|Map\.\w+ is not a function)/;

/** An error's message, with what to do about it where that is known. */
export function explained(message: string): string {
  const [, name = ""] = /\.([\w$]+)(?:\(\.\.\.\))? is not a function/.exec(message) ?? [];
  const kind = missed.get(name);
  missed.clear();
  if (EARTH_ENGINE.test(message))
    return `${message}. Here, scenes come from inter.ImageCollection("S2"), and a map from inter.Map().`;
  if (kind) return adviceOn(kind, name, (one) => HELP[one].map((help) => help.name));
  return message.replaceAll("$call(...)", "(…)");
}
