/* Keeps a map's layers as Python lists them, and tells Python what the controls change. */
import { chainFromJson } from "../builders/json.ts";
import { type Chain, type ChainJson, chainToJson } from "../chain/chain.ts";
import { randomId } from "../host/browser/store.ts";
import type { Model } from "../host/widget/channel.ts";
import { ShownLayer } from "../map/layers/shown-layer.ts";
import type { Stack } from "../map/layers/stack.ts";

interface Listed {
  id: number;
  chain: ChainJson;
  visible: boolean;
  name: string | null;
  forceWindowBased: boolean;
  /** The view whose controls changed it last. */
  editor?: string;
}

/** A slider moves many times a second, and the kernel need only hear some of that. */
const PAUSE_MS = 100;

/** Returns the function to call when Python's list has changed. */
export function syncLayers(model: Model, stack: Stack): () => void {
  const editor = randomId();
  /** Each layer, and the state of it that Python has. */
  const known = new Map<number, { layer: ShownLayer; chain: Chain; visible: boolean }>();
  let order = "";
  let timer: ReturnType<typeof setTimeout> | undefined;

  function tell(): void {
    clearTimeout(timer);
    timer = undefined;
    if (stack.signal.aborted) return;
    const added = stack.layers
      .filter((layer) => ![...known.values()].some((own) => own.layer === layer))
      .map((layer) => {
        // Python counts its own from 1 up.
        const id = -Math.ceil(Math.random() * 2 ** 48);
        const { chain, visible, name } = layer;
        known.set(id, { layer, chain, visible });
        return { id, chain: chainToJson(chain), visible, name, forceWindowBased: false, editor };
      });
    const ids = stack.layers.map((layer) => [...known].find(([, own]) => own.layer === layer)?.[0]);
    const changed = [...known].filter(
      ([, { layer, chain, visible }]) => layer.chain !== chain || layer.visible !== visible,
    );
    if (changed.length === 0 && String(ids) === order) return;
    for (const [, own] of changed) Object.assign(own, { chain: own.layer.chain, visible: own.layer.visible });
    order = String(ids);
    const edits = changed.map(([id, { chain, visible }]) => ({ id, chain: chainToJson(chain), visible, editor }));
    model.send({ added, edits, order: ids, removed: [...known.keys()].filter((id) => !ids.includes(id)) });
  }
  stack.watch(() => {
    timer ??= setTimeout(tell, PAUSE_MS);
  });

  return () => {
    tell();
    const listed = model.get<Listed[]>("layers");
    for (const id of known.keys()) if (!listed.some((one) => one.id === id)) known.delete(id);
    const layers = listed.flatMap(({ id, name, visible, forceWindowBased, ...given }) => {
      const own = known.get(id);
      // The controls have removed it, and Python is yet to hear.
      if (own && !stack.layers.includes(own.layer)) return [];
      if (own && given.editor === editor) return own.layer;
      const chain =
        own && JSON.stringify(chainToJson(own.chain)) === JSON.stringify(given.chain)
          ? own.chain
          : chainFromJson(given.chain);
      const layer = own?.layer ?? new ShownLayer(stack, chain, { name: name ?? undefined, visible, forceWindowBased });
      if (layer.chain !== chain) layer.chain = chain;
      if (layer.visible !== visible) layer.visible = visible;
      known.set(id, { layer, chain, visible });
      return layer;
    });
    stack.arrange(layers);
    order = String(listed.map(({ id }) => id).filter((id) => layers.includes(known.get(id)?.layer as ShownLayer)));
  };
}
