import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";

/** Runs a server for one test, and resolves to the address on loopback that it prints. */
export function startServer(program, args, options) {
  const child = spawn(program, args, { ...options, detached: true, stdio: ["ignore", "pipe", "inherit"] });
  onTestFinished(() => void process.kill(-child.pid));
  return new Promise((resolve, reject) => {
    child.on("exit", (code) => reject(new Error(`${program} ended with ${code}`)));
    createInterface(child.stdout).on("line", (line) => {
      const [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(line) ?? [];
      if (url) resolve(url);
    });
  });
}
