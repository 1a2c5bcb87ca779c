/* The widget's `_esm`, which is sent with every map and so is small. A page fetches the rest once for each kernel. */

import { Channel, type Model, type Request } from "../host/widget/channel.ts";
import { connect, type Kernel } from "../host/widget/kernel.ts";
import { followKernel, isOrphan } from "./jupyter.ts";

type Hub = Kernel & { channel: Channel; life: AbortSignal };

const WAITING = "Waiting for the kernel. If it has been restarted, run the cell again.";
const ENDED = "This map's kernel has ended. Run the cell again for a live map.";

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
  return Object.assign(connect(id, model.get("_places"), ask, String(connect)), {
    channel,
    life: followKernel(model, channel),
  });
}

async function start(model: Model, element: HTMLElement, closed: AbortSignal): Promise<void> {
  if (await isOrphan(model)) return element.replaceChildren(ENDED);
  const hub = hubFor(model);
  const life = new AbortController();
  const { signal } = life;
  function end(): void {
    life.abort();
    element.replaceChildren(ENDED);
  }
  if (hub.life.aborted || closed.aborted) return end();
  for (const one of [closed, hub.life]) one.addEventListener("abort", end, { signal });
  signal.addEventListener("abort", hub.channel.add(model));
  element.textContent = WAITING;
  const view = (await hub.load("view.js")) as typeof import("./view.ts");
  if (!signal.aborted) view.show(model, element, signal, { channel: hub.channel, whenLate: WAITING });
}

export default {
  render({ model, el }: { model: Model; el: HTMLElement }): () => void {
    const closed = new AbortController();
    start(model, el, closed.signal).catch((error) => el.replaceChildren(`The map could not start: ${error.message}`));
    return () => closed.abort();
  },
};
