/* Compares the two top layers: the lower one left of a divider, and the upper one right of it. */
import L from "leaflet";
import { h } from "../dom/dom.ts";
import { icon, iconButton } from "../dom/widgets.ts";
import type { Stack } from "../layers/stack.ts";

const KEY_STEPS: Record<string, number> = { ArrowLeft: -2, ArrowRight: 2, Home: -100, End: 100 };
/** Far enough to cover a pane while it is dragged or zoomed, in pixels. */
const FAR = 20_000;

export function swipeButton(stack: Stack): HTMLButtonElement {
  const container = stack.leaflet.getContainer();
  const [leftName, rightName] = [h("span"), h("span")];
  const handle = h("div", { role: "slider", tabIndex: 0, "aria-label": "Swipe position" }, icon("swipe"));
  const divider = h("div", { className: "rb-swipe" }, leftName, handle, rightName);
  let percent = 50;
  let on = false;
  const toggle = iconButton("swipe", "Swipe between the top two layers", () => {
    on = !on;
    update();
  });

  function update(): void {
    const [left, right] = stack.visible.slice(-2);
    on &&= right !== undefined;
    toggle.disabled = right === undefined;
    toggle.ariaPressed = String(on);
    if (on !== (divider.parentNode !== null)) on ? container.append(divider) : divider.remove();
    const { x, y } = on
      ? stack.leaflet.containerPointToLayerPoint([(container.clientWidth * percent) / 100, 0])
      : L.point(0, 0);
    for (const layer of stack.layers) {
      const far = x + (layer === left ? -FAR : FAR);
      const clipped = on && (layer === left || layer === right);
      layer.pane.style.clipPath = clipped
        ? `polygon(${x}px ${y - FAR}px, ${far}px ${y - FAR}px, ${far}px ${y + FAR}px, ${x}px ${y + FAR}px)`
        : "";
    }
    if (!on) return;
    divider.style.left = `${percent}%`;
    handle.ariaValueNow = String(Math.round(percent));
    leftName.textContent = left.name;
    rightName.textContent = right.name;
  }

  function moveTo(wanted: number): void {
    percent = Math.max(0, Math.min(100, wanted));
    update();
  }

  L.DomEvent.disableClickPropagation(handle);
  handle.addEventListener("pointerdown", (event) => handle.setPointerCapture(event.pointerId));
  handle.addEventListener("pointermove", (event) => {
    const { left, width } = container.getBoundingClientRect();
    if (handle.hasPointerCapture(event.pointerId)) moveTo((100 * (event.clientX - left)) / width);
  });
  handle.addEventListener("keydown", (event) => {
    if (!Object.hasOwn(KEY_STEPS, event.key)) return;
    event.preventDefault();
    moveTo(percent + KEY_STEPS[event.key]);
  });
  stack.listen({ move: update, resize: update });
  stack.watch(update);
  update();
  return toggle;
}
