import { host } from "#host";
import { inter } from "../index.ts";
import { readJson } from "../io/bytes/read.ts";
import { addStyles } from "../map/styles.ts";
import type { Bundle } from "../registry/bundles.ts";
import { Page } from "./page.ts";
import { served } from "./served.ts";
import "./page.css";
import "./cells.css";

inter.configure({
  catalog: served("catalog"),
  folder: served("folder"),
  offline: served("offline") ? true : undefined,
});
// For the browser's console.
Object.assign(window, { inter });

addStyles(document.body);
const page = new Page(document.body);
page.attempt(async () => {
  const listed = served("modules");
  try {
    if (listed) await (await import("../modules/use.ts")).useBundles((await readJson(host.toUrl(listed))) as Bundle[]);
  } finally {
    await page.follow();
  }
});
