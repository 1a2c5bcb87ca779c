import { messageOf } from "../../errors.ts";
import { h } from "../dom/dom.ts";
import { select } from "../dom/widgets.ts";
import { BASE_MAPS, type BaseMap } from "../layers/base-map.ts";
import type { Stack } from "../layers/stack.ts";
import type { Sheet } from "./sheet.ts";

export function openBaseMaps(stack: Stack, sheet: Sheet): void {
  const baseMap = stack.baseMap as BaseMap;
  const named = BASE_MAPS.has(baseMap.choice);
  const problem = h("p", { className: "rb-problem", role: "alert" });
  const trouble = h("p", { className: "rb-hint", role: "status" }, baseMap.trouble);
  function choose(choice: string): void {
    problem.textContent = "";
    try {
      baseMap.choice = choice;
    } catch (error) {
      problem.textContent = messageOf(error);
    }
  }
  const address = h("input", {
    type: "text",
    required: true,
    value: named ? "" : baseMap.choice,
    placeholder: "https://…/{z}/{x}/{y}.png",
    "aria-label": "Address of tiles",
  });
  const onsubmit = (event: Event): void => {
    event.preventDefault();
    choose(address.value);
  };
  const use = h("button", { className: "rb-button" }, "Use");
  const form = h("form", { className: "rb-actions", hidden: named, onsubmit }, address, use);
  const titles = [...BASE_MAPS].map(([name, { title }]): [string, string] => [name, title]);
  const list = select([...titles, ["", "An address"]], named ? baseMap.choice : "", (name) => {
    form.hidden = name !== "";
    if (name || address.value) choose(name || address.value);
  });
  list.ariaLabel = "Source";
  const open = sheet.open("Base map", [list, form, problem, trouble]);
  let shown = baseMap.choice;
  stack.watch(() => {
    trouble.replaceChildren(baseMap.trouble ?? "");
    // Code may choose too.
    if (shown !== baseMap.choice && baseMap.choice !== (list.value || address.value)) openBaseMaps(stack, sheet);
    shown = baseMap.choice;
  }, open);
}
