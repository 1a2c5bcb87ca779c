import { host } from "#host";
import { quote } from "../../errors.ts";
import { log } from "../../runtime/log.ts";

export const warnOfReplacing = (name: string): void =>
  log("WARNING", `${quote(name)} has replaced the stored file of that name.`);

/** Writes a small file, and hands it to the user. */
export async function writeText(name: string, text: string): Promise<void> {
  const replaces = await host.stores?.(name);
  await (await host.create(name)).commit([new TextEncoder().encode(text)]);
  if (replaces) warnOfReplacing(name);
  await host.offer(name);
}
