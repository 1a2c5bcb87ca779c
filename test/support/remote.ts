/*
 * Runs a function in a browser that has no driver here. The browser opens a page of the test's server, which runs the
 * function and posts back what it gives.
 */
import { spawn } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { serve } from "../../src/cli/serve.ts";

const QUIET_FIREFOX = {
  "app.normandy.enabled": false,
  "browser.download.alwaysOpenPanel": false,
  "browser.safebrowsing.update.enabled": false,
  "datareporting.policy.dataSubmissionEnabled": false,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "network.dns.disabled": true,
};

function firefox(home) {
  const lines = Object.entries(QUIET_FIREFOX).map(([name, value]) => `user_pref("${name}", ${value});`);
  writeFileSync(join(home, "user.js"), lines.join("\n"));
  return [process.env.FIREFOX_BIN ?? "firefox-esr", "--headless", "--no-remote", "--profile", home];
}

function webkit() {
  const folders = readdirSync("/usr/lib").flatMap((name) =>
    ["4.1", "4.0"].map((version) => `/usr/lib/${name}/webkit2gtk-${version}`),
  );
  const program = process.env.MINIBROWSER_BIN ?? folders.map((folder) => `${folder}/MiniBrowser`).find(existsSync);
  return ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1400x1000x24", program ?? "MiniBrowser"];
}

export const BROWSERS = {
  Firefox: firefox,
  "Firefox, private": (home) => [...firefox(home), "--private-window"],
  WebKit: webkit,
  "WebKit, private": () => [...webkit(), "--private"],
};

export async function runIn(browser, script, argument) {
  const { server, url } = await serve({ site: "dist" }, 0);
  const home = mkdtempSync(join(tmpdir(), "rasterbook-"));
  const page = `<!doctype html><meta charset="utf-8"><body><script type="module">
    const outcome = await (${script})(${JSON.stringify(argument)}).then((value) => ({ value }), (error) => ({ error: String(error) }));
    fetch("outcome", { method: "POST", body: JSON.stringify(outcome) });</script>`;
  const [program, ...args] = BROWSERS[browser](home);
  const env = {
    ...process.env,
    HOME: home,
    XDG_DATA_HOME: home,
    XDG_CACHE_HOME: home,
    WEBKIT_DISABLE_COMPOSITING_MODE: "1",
  };
  const child = spawn(program, [...args, `${url}script.html`], { env, detached: true, stdio: "ignore" });
  onTestFinished(() => {
    if (child.pid && child.exitCode === null) process.kill(-child.pid, "SIGKILL");
    server.close().closeAllConnections();
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  });
  return new Promise((resolve, reject) => {
    child.on("error", reject).on("exit", (code) => reject(new Error(`${program} ended with ${code}`)));
    const [site] = server.listeners("request");
    server.off("request", site).on("request", async (request, response) => {
      if (request.url === "/script.html") return response.writeHead(200, { "Content-Type": "text/html" }).end(page);
      if (request.url !== "/outcome") return site(request, response);
      const { value, error } = JSON.parse(await text(request));
      response.end();
      return error ? reject(new Error(error)) : resolve(value);
    });
  });
}
