/* Makes the manual's pages from the Markdown, for the site to hold. */
import { readdirSync, readFileSync } from "node:fs";
import { Marked } from "marked";
import type { Plugin } from "vite";

const STYLE = `
  body { max-width: 52em; margin: 0 auto; padding: 12px 20px 60px; font: 15px/1.55 system-ui, sans-serif }
  a { color: light-dark(#0b63c5, #7db7ff) }
  img { max-width: 100% }
  code { font: 0.88em ui-monospace, Menlo, Consolas, "Liberation Mono", monospace }
  pre { padding: 10px 12px; overflow-x: auto; border-radius: 6px; background: #8882 }
  table { display: block; overflow-x: auto; border-collapse: collapse }
  th, td { padding: 4px 16px 4px 0; border-bottom: 1px solid #8885; text-align: left; vertical-align: top }`;

/** By its path in the repository, where each file goes. The README is the manual's index. */
const placeOf = (path: string): string =>
  path
    .replace(/^(\.\.\/|docs\/)/, "")
    .replace(/^README\.md/, "index.md")
    .replace(/^LICENSE$/, "LICENSE.txt")
    .replace(/\.md(?=#|$)/, ".html");

function pageOf(markdown: string): string {
  const marked = new Marked({
    walkTokens(token) {
      if ((token.type === "link" || token.type === "image") && !URL.canParse(token.href))
        token.href = placeOf(token.href);
    },
    renderer: {
      heading({ depth, text, tokens }) {
        const id = text
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-");
        return `<h${depth} id="${id}">${this.parser.parseInline(tokens)}</h${depth}>\n`;
      },
    },
  });
  return `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark"><title>${/^# (.*)/.exec(markdown)?.[1]} · Manual</title><link rel="icon" href="../icon.svg">
<style>${STYLE}</style><nav><a href="index.html#docs">The manual's contents</a></nav>
<main>${marked.parse(markdown, { async: false })}</main></html>\n`;
}

function manualFiles(): Map<string, string | Uint8Array> {
  const docs = readdirSync("docs", { recursive: true, encoding: "utf8" }).map(
    (name) => `docs/${name.replaceAll("\\", "/")}`,
  );
  const paths = [
    "README.md",
    "CONTRIBUTING.md",
    "NOTICE.md",
    "LICENSE",
    ...docs.filter((path) => /\.(md|png|jpg)$/.test(path)),
  ];
  return new Map(
    paths.map((path) => [
      `manual/${placeOf(path)}`,
      path.endsWith(".md") ? pageOf(readFileSync(path, "utf8")) : readFileSync(path),
    ]),
  );
}

export const manual: Plugin = {
  name: "manual",
  generateBundle() {
    for (const [fileName, source] of manualFiles()) this.emitFile({ type: "asset", fileName, source });
  },
  configureServer(server) {
    server.middlewares.use(({ url = "" }, response, next) => {
      const file = url.startsWith("/manual/") && manualFiles().get(url.slice(1));
      if (file) response.end(file);
      else next();
    });
  },
};
