/* The widget's `_esm`, which is sent with every map and so is small. A page fetches the rest once for each kernel. */
import { Channel, type Model, type Request } from "../host/widget/channel.ts";
import { connect, type Kernel } from "../host/widget/kernel.ts";

type Hub = Kernel & { channel: Channel };

function hubFor(model: Model): Hub {
  const id = model.get<string>("_kernel");
  const known = globalThis.rasterbookKernels?.get(id);
  if (known) return known as Hub;
  const channel = new Channel();
  const scripts = new Map<string, Promise<unknown>>();
  // Each worker asks for the same scripts.
  function ask(request: Request): Promise<unknown> {
    if (request.kind !== "script") return channel.ask(request);
    if (!scripts.has(request.name)) scripts.set(request.name, channel.ask(request));
    return scripts.get(request.name) as Promise<unknown>;
  }
  return Object.assign(connect(id, model.get("_places"), ask, String(connect)), { channel });
}

export default {
  render({ model, el }: { model: Model; el: HTMLElement }): () => void {
    const hub = hubFor(model);
    const life = new AbortController();
    life.signal.addEventListener("abort", hub.channel.add(model));
    el.textContent = "The map loads once the kernel is free. If the kernel has been restarted, run the cell again.";
    hub
      .load("view.js")
      .then((view) => life.signal.aborted || (view as typeof import("./view.ts")).show(model, el, life.signal))
      .catch((error) => el.replaceChildren(`The map could not start: ${error.message}`));
    return () => life.abort();
  },
};
