/* How the widget's scripts reach their kernel. They come from it too, so a page needs no address but Jupyter's. */
import type { Request } from "./channel.ts";

export interface Kernel {
  id: string;
  /** The URL of the sample catalogue, and of the kernel's working folder. */
  places: { sample: string; base: string };
  ask(request: Request): Promise<unknown>;
  /** Imports one of the widget's scripts. */
  load(name: string): Promise<unknown>;
  /** The source of `connect`. */
  source: string;
}

declare global {
  /** `connect` puts the way to the kernel in the place of this word. */
  const RASTERBOOK_KERNEL: Kernel;
  var rasterbookKernels: Map<string, Kernel> | undefined;
}

/** Workers run this from its source, so it must use nothing from outside itself. */
export function connect(id: string, places: Kernel["places"], ask: Kernel["ask"], source: string): Kernel {
  const addresses = new Map<string, Promise<string>>();
  /** The build has marked each script's imports of the others. */
  async function link(name: string): Promise<string> {
    const text = new TextDecoder().decode((await ask({ kind: "script", name })) as Uint8Array);
    const parts = text
      .replaceAll("RASTERBOOK_KERNEL", `rasterbookKernels.get(${JSON.stringify(id)})`)
      .split(/<script:([\w.-]+)>/);
    const linked = await Promise.all(parts.map((part, i) => (i % 2 ? addressOf(part) : part)));
    return URL.createObjectURL(new Blob(linked, { type: "text/javascript" }));
  }
  function addressOf(name: string): Promise<string> {
    if (!addresses.has(name)) addresses.set(name, link(name));
    return addresses.get(name) as Promise<string>;
  }
  // A bundler would wrap a plain import() in a helper of its own.
  const run = new Function("address", "return import(address)");
  const kernel = { id, places, ask, source, load: (name: string) => addressOf(name).then((address) => run(address)) };
  globalThis.rasterbookKernels ??= new Map();
  globalThis.rasterbookKernels.set(id, kernel);
  return kernel;
}
