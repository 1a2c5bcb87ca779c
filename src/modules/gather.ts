/* Reads a module's files, and all that they import, into a bundle. */
import { transform } from "sucrase";
import { host } from "#host";
import { messageOf, quote, RasterbookError } from "../errors.ts";
import { decodeText, readAddress } from "../io/bytes/read.ts";
import { API, type Bundle } from "../registry/bundles.ts";

const MOST_FILES = 2000;

function toCommonJs(text: string, address: string): string {
  const ending = /\.(\w+)$/.exec(new URL(address).pathname)?.[1] ?? "js";
  if (ending === "json") return `module.exports = ${JSON.stringify(JSON.parse(text))};`;
  const source = text.replace(/^#!.*/, "").replaceAll("import.meta.url", JSON.stringify(address));
  if (ending === "cjs" || (!/\b(import|export)\b/.test(source) && !ending.endsWith("ts"))) return source;
  return transform(source, {
    transforms: ending.endsWith("ts") ? ["typescript", "imports"] : ["imports"],
    disableESTransforms: true,
  }).code;
}

/** FNV-1a, twice over. */
function markOf(text: string): string {
  let [a, b] = [0x811c9dc5, text.length];
  for (let i = 0; i < text.length; i++) {
    a = Math.imul(a ^ text.charCodeAt(i), 0x01000193);
    b = Math.imul(b ^ text.charCodeAt(i), 0x85ebca6b);
  }
  return `${a >>> 0} ${b >>> 0}`;
}

export async function gather(entry: string): Promise<Bundle> {
  const files: Bundle["files"] = {};
  const wanted = new Set([entry]);
  for (const address of wanted) {
    if (wanted.size > MOST_FILES)
      throw new RasterbookError("LimitError", `The module ${quote(entry)} imports more than ${MOST_FILES} files.`);
    const text = decodeText(await readAddress(address));
    try {
      files[address] = { code: toCommonJs(text, address), imports: {} };
    } catch (cause) {
      throw new RasterbookError("ModuleError", `${quote(address)} is not a valid module: ${messageOf(cause)}`, {
        cause,
      });
    }
    // This also finds what only looks like an import, so a name that leads nowhere is not yet an error.
    for (const [, name] of files[address].code.matchAll(/\brequire\(["']([^"'\n]+)["']\)/g)) {
      const target =
        name === API ? API : await host.resolveImport(name, address).catch((error) => ({ fault: messageOf(error) }));
      files[address].imports[name] = target;
      if (typeof target === "string" && target !== API) wanted.add(target);
    }
  }
  return {
    entry,
    files,
    mark: markOf(
      Object.values(files)
        .map(({ code }) => code)
        .join(),
    ),
  };
}
