import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { afterAll, beforeAll, expect } from "vitest";
import { launch } from "./launch.ts";
import { drawnColours, soon } from "./notebook.ts";

export const inVenv = (program) => join(process.env.RASTERBOOK_VENV, "bin", program);

/** Has no Node but the one that came with the wheel. */
export const bareEnvironment = (home) => ({ PATH: inVenv(""), HOME: home, RASTERBOOK_OFFLINE: "1" });

/** Two servers that start together would both find Jupyter's usual port free. */
export async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

/** A real JupyterLab and Notebook 7 on loopback, over a folder, and Chromium. */
export function useJupyter(folder) {
  let [server, browser, url] = [];
  const token = randomUUID();
  beforeAll(async () => {
    const flags = {
      ip: "127.0.0.1",
      port: await freePort(),
      "IdentityProvider.token": token,
      "LabApp.expose_app_in_browser": "True",
      "JupyterNotebookApp.expose_app_in_browser": "True",
      "LabApp.news_url": "None",
      "LabApp.extension_manager": "readonly",
      "LabApp.check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
    };
    const args = [
      "--no-browser",
      "--allow-root",
      ...Object.entries(flags).map(([name, value]) => `--${name}=${value}`),
    ];
    server = spawn(inVenv("jupyter-lab"), args, { cwd: folder, env: bareEnvironment(folder) });
    const address = new Promise((resolve, reject) => {
      server.on("exit", reject);
      createInterface(server.stderr).on(
        "line",
        (line) => /http:\/\/127\.0\.0\.1:\d+\/lab/.test(line) && resolve(/http:\S+\/lab/.exec(line)[0]),
      );
    });
    [url, browser] = await Promise.all([address, launch()]);
  });
  afterAll(async () => {
    await browser?.close();
    server.kill();
  });

  /** Opens a notebook, and runs all its cells. Without a `notebook`, it only opens the file that is there. */
  return async function runNotebook(name, notebook, { inNotebook7 = false, waits = true } = {}) {
    if (notebook) writeFileSync(join(folder, name), JSON.stringify(notebook));
    const page = await browser.newPage({ viewport: { width: 1500, height: 1000 } });
    const place = inNotebook7 ? url.replace(/lab$/, "notebooks") : `${url}/workspaces/${randomUUID()}/tree`;
    await page.goto(`${place}/${name}?token=${token}`);
    await page.waitForFunction(
      'window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === "idle"',
      null,
      { timeout: 100_000 },
    );
    if (notebook) await page.evaluate(`${waits ? "" : "void"} jupyterapp.commands.execute("notebook:run-all-cells")`);
    /** What some code prints in the notebook's kernel. */
    const python = (code) =>
      page.evaluate(async (code) => {
        const future = jupyterapp.shell.currentWidget.sessionContext.session.kernel.requestExecute({ code });
        let text = "";
        future.onIOPub = ({ content }) => {
          text += content.text ?? content.evalue ?? "";
        };
        await future.done;
        return text.trim();
      }, code);
    const outputs = await page.evaluate(
      "jupyterapp.shell.currentWidget.model.toJSON().cells.flatMap((cell) => cell.outputs ?? [])",
    );
    expect(outputs.filter(({ output_type, name }) => output_type === "error" || name === "stderr")).toEqual([]);
    return {
      page,
      python,
      outputs,
      json: async (expression) => JSON.parse(await python(`import json; print(json.dumps(${expression}))`)),
    };
  };
}

export const maps = (page) => page.locator(".rb-widget");

/** Waits until a map has drawn more than so many colours, and is still. */
export async function drawn(page, index, colours = 2) {
  const map = maps(page).nth(index);
  await map.evaluate((element) => element.scrollIntoView({ block: "center" }));
  await soon(() => drawnColours(map)).toBeGreaterThan(colours);
  await soon(() => map.locator(".rb-busy").count()).toBe(0);
  expect(await map.locator(".rb-error").allInnerTexts()).toEqual([]);
  return map;
}

export async function drag(page, map, dx) {
  const { x, y } = await map.boundingBox();
  await page.mouse.move(x + 400, y + 300);
  await page.mouse.down();
  await page.mouse.move(x + 400 + dx, y + 300, { steps: 4 });
  await page.waitForTimeout(200);
  await page.mouse.up();
}

export const notebookOf = (...sources) => ({
  nbformat: 4,
  nbformat_minor: 4,
  metadata: { kernelspec: { name: "python3", display_name: "Python 3" } },
  cells: sources.map((source) => ({ cell_type: "code", source, metadata: {}, outputs: [], execution_count: null })),
});
