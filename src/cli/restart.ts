/* Node reserves 10 GB of addresses for each WebAssembly memory, unless it is started with a flag. */
import { addressSpace } from "../engine/pool/address-space.node.ts";

const FLAG = "--disable-wasm-trap-handler";

export const mustRestart = (): boolean =>
  addressSpace !== undefined && !`${process.execArgv} ${process.env.NODE_OPTIONS}`.includes(FLAG);

/** Runs this command again with the flag, and ends as that does. */
export async function restart(): Promise<void> {
  const { spawn } = await import("node:child_process");
  const child = spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
    stdio: "inherit",
    // The C library would reserve 64 MB for each thread. Tests of a module, and npm, run in further processes.
    env: { MALLOC_ARENA_MAX: "4", ...process.env, NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ""} ${FLAG}`.trim() },
  });
  // A terminal's interrupt reaches both, and a second one would end the child before it has cleaned up.
  process.on("SIGINT", () => child.kill("SIGTERM"));
  for (const signal of ["SIGTERM", "SIGHUP"] as const) process.on(signal, () => child.kill(signal));
  const [code, signal] = await new Promise<[number | null, string | null]>((resolve, reject) =>
    child.on("error", reject).on("exit", (...how) => resolve(how)),
  );
  if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
  process.exitCode = code ?? 1;
}
