/* Makes a module of a bundle, in the thread that has been sent it. */
import { messageOf, quote, RasterbookError } from "../errors.ts";
import { convert } from "../kernels/samples.ts";
import type { Module } from "../operators/module.ts";
import type { AnyParams, Context, Operator, Values } from "../operators/operator.ts";
import { register } from "../operators/registry.ts";
import { API, type Bundle, bundles } from "./bundles.ts";

/** Runs a bundle's code, and returns what its first file exports by default. */
export async function runBundle({ entry, files }: Bundle): Promise<Module> {
  const loaded = new Map<string, { exports: unknown }>([
    [API, { exports: { ...(await import("../module.ts")), __esModule: true } }],
  ]);
  function load(address: string): unknown {
    const known = loaded.get(address);
    if (known) return known.exports;
    const { code, imports } = files[address];
    const module = { exports: {} };
    loaded.set(address, module);
    const require = (name: string): unknown => {
      const target = imports[name] ?? { fault: "only a fixed name can be imported" };
      if (typeof target === "string") return load(target);
      throw new Error(`${quote(name)} cannot be imported: ${target.fault}`);
    };
    new Function(
      "module",
      "exports",
      "require",
      `${code}\n//# sourceURL=${address.startsWith("data:") ? "module" : address}`,
    )(module, module.exports, require);
    return module.exports;
  }
  try {
    return (load(entry) as { default: Module }).default;
  } catch (cause) {
    throw new RasterbookError("ModuleError", `The module ${quote(entry)} failed to load: ${messageOf(cause)}`, {
      cause,
    });
  }
}

export function addModule(module: Module, bundle: Bundle): void {
  register({ ...module, operators: module.operators?.map((operator) => guarded(operator, module.name)) }, bundle.mark);
  bundles.set(module.name, bundle);
}

/** A fault in a module's kernel names the module, and is not passed on as pixels. */
function guarded(operator: Operator, module: string): Operator {
  function checked<Rest extends unknown[]>(kernel: (input: never, context: never, ...rest: Rest) => Values) {
    return (input: never, context: Context<AnyParams>, ...rest: Rest): Values => {
      const { grid, output } = context;
      const size = grid.width * grid.height;
      try {
        const { bands, mask = null, tint } = kernel.call(operator, input, context as never, ...rest);
        if (bands.length !== output.bands.length || [...bands, mask].some((values) => values && values.length !== size))
          throw new Error(`it must return ${output.bands.length} bands, and a mask or null, of ${size} pixels each`);
        return { bands: bands.map((values, i) => convert(values, output.bands[i].type)), mask, tint };
      } catch (cause) {
        if (cause instanceof RasterbookError) throw cause;
        throw new RasterbookError(
          "ModuleError",
          `The operator ${operator.name} of ${quote(module)} failed: ${messageOf(cause)}.`,
          { cause },
        );
      }
    };
  }
  if (operator.trait === "global")
    return { ...operator, finish: operator.finish && checked(operator.finish) } as Operator;
  return { ...operator, run: operator.run && checked(operator.run) } as Operator;
}
