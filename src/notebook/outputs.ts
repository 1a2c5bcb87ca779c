/* Shows an output from its stored form, whether it has just been made or came in a file. */
import { h } from "../map/dom/dom.ts";
import type { Output } from "./ipynb.ts";
import { joinLines, pictureIn, safeHtml, safeMarkdown } from "./sanitise.ts";

// biome-ignore lint/suspicious/noControlCharactersInRegex: other kernels colour their text with terminal codes
const withoutColours = (text: string): string => text.replace(/\x1b\[[\d;]*m/g, "");

export const MAP_CAPTION = "A map. Run the cell to see it live.";

export function renderOutput(output: Output): HTMLElement {
  if (output.output_type === "stream") {
    return h("pre", { className: output.name === "stderr" ? "nb-warning" : "" }, withoutColours(output.text));
  }
  if (output.output_type === "error") {
    const { ename, evalue, traceback } = output;
    return h("pre", { className: "nb-error" }, withoutColours(traceback.join("\n") || `${ename}: ${evalue}`));
  }
  const { data } = output;
  const picture = pictureIn(data);
  const alt = joinLines(data["text/plain"] ?? "A stored picture");
  if (picture && alt === MAP_CAPTION)
    return h(
      "figure",
      { className: "nb-picture" },
      h("img", { src: picture, alt: "A picture of the map" }),
      h("figcaption", {}, alt),
    );
  if (picture) return h("img", { src: picture, alt });
  const rich = data["text/html"]
    ? safeHtml(joinLines(data["text/html"]))
    : data["text/markdown"]
      ? safeMarkdown(joinLines(data["text/markdown"]))
      : undefined;
  // A wide table scrolls, and so must take the keyboard's focus.
  if (rich?.textContent?.trim() || rich?.querySelector("img"))
    return h("div", { className: "nb-prose", tabIndex: 0 }, rich);
  return h("pre", {}, withoutColours(joinLines(data["text/plain"] ?? `(${Object.keys(data).join(", ")})`)));
}
