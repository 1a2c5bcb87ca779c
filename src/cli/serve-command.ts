/* `rasterbook serve [folder] [--port N]` */
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { quote, RasterbookError } from "../errors.ts";
import { useProject } from "../modules/project.ts";
import { type Bundle, bundles } from "../registry/bundles.ts";
import { DEFAULT_PORT, serve } from "./serve.ts";

const USAGE = `Usage: rasterbook serve [folder] [--port N]

Serves the page on this machine alone, on port ${DEFAULT_PORT} or else a free one.
The folder is served under /data/, and its catalog.json becomes "S2" and "DEM".`;

export async function runServer(args: string[]): Promise<void> {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: { port: { type: "string" }, help: { type: "boolean", short: "h" } },
  });
  const [given, ...rest] = positionals;
  if (values.help) return console.log(USAGE);
  if (rest.length > 0)
    throw new RasterbookError("ArgumentError", `serve takes one folder, but was also given ${quote(rest[0])}.`);
  if (values.port !== undefined && !(/^\d+$/.test(values.port) && Number(values.port) <= 65535)) {
    throw new RasterbookError(
      "ArgumentError",
      `--port must be a whole number from 0 to 65535, not ${quote(values.port)}.`,
    );
  }
  // npm runs a script in the package's folder, not in the one where it was called.
  const calledIn = process.env.npm_lifecycle_event === "start" ? (process.env.INIT_CWD ?? "") : "";
  const folder = given === undefined ? undefined : resolve(calledIn, given);
  const site = fileURLToPath(new URL(/* @vite-ignore */ "..", import.meta.url));
  // They are read anew for each visit, so that a reload shows a module's latest code.
  const modules = (): Promise<Bundle[]> => useProject().then(() => [...bundles.values()]);
  const { url } = await serve(
    { site, folder, modules: (await modules()).length > 0 ? modules : undefined },
    values.port === undefined ? undefined : Number(values.port),
  );
  console.log(`Rasterbook is at ${url}`);
  if (bundles.size > 0) console.log(`With the modules ${[...bundles.keys()].join(", ")}`);
  if (folder) console.log(`Serving ${folder} under /data/`);
}
