/* The only way by which a notebook's Markdown and stored HTML reach the page. */
import DOMPurify from "dompurify";
import { marked } from "marked";
import { isNearby } from "../host/network.ts";
import { settings } from "../runtime/settings.ts";

/** Text, lists, tables, links and pictures. Nothing that runs, takes input, or restyles the page. */
const ALLOWED_TAGS =
  "a abbr b blockquote br caption code dd del details div dl dt em h1 h2 h3 h4 h5 h6 hr i img kbd li mark ol p pre s small span strong sub summary sup table tbody td tfoot th thead tr u ul".split(
    " ",
  );
const ALLOWED_ATTR = "align alt colspan height href rowspan scope src start title width".split(" ");
const PICTURE_TYPES = ["image/png", "image/jpeg", "image/gif", "image/webp"];

type Attachments = Record<string, Record<string, unknown>>;

export const joinLines = (value: unknown): string => [value].flat().join("");

/** The address of a bundle's picture, if it has one. */
export function pictureIn(bundle: Record<string, unknown>): string | undefined {
  const type = PICTURE_TYPES.find((one) => bundle[one]);
  if (type) return `data:${type};base64,${joinLines(bundle[type]).replace(/\s/g, "")}`;
  // As an image, an SVG can neither run scripts nor load anything.
  return bundle["image/svg+xml"]
    ? `data:image/svg+xml,${encodeURIComponent(joinLines(bundle["image/svg+xml"]).replace(/\p{Surrogate}/gu, ""))}`
    : undefined;
}

export function safeHtml(html: string, attachments: Attachments = {}): DocumentFragment {
  // The fragment belongs to an inert document, so its pictures do not load until it joins the page.
  const fragment =
    DOMPurify.sanitize(html, {
      ALLOWED_TAGS,
      ALLOWED_ATTR,
      ALLOW_DATA_ATTR: false,
      ALLOW_ARIA_ATTR: false,
      RETURN_DOM_FRAGMENT: true,
    }) ?? new DocumentFragment();
  for (const link of fragment.querySelectorAll("a"))
    Object.assign(link, { target: "_blank", rel: "noopener noreferrer" });
  for (const image of fragment.querySelectorAll("img")) {
    const source = image.getAttribute("src") ?? "";
    const attached = Object.entries(attachments).find(([name]) =>
      [name, encodeURI(name)].some((form) => source === `${ATTACHED}${form}`),
    );
    image.alt ||= "";
    image.referrerPolicy = "no-referrer";
    if (attached) image.src = pictureIn(attached[1]) ?? "";
    else if (!URL.canParse(source, location.href) || (settings.offline && !isNearby(new URL(source, location.href))))
      image.removeAttribute("src");
  }
  return fragment;
}

/** Jupyter's own `attachment:` scheme would not pass the sanitiser. */
const ATTACHED = "#attachment/";

export const safeMarkdown = (source: string, attachments?: Attachments): DocumentFragment =>
  safeHtml(marked.parse(source, { async: false }).replaceAll('src="attachment:', `src="${ATTACHED}`), attachments);
