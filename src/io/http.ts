import { messageOf, quote, RasterbookError } from "../errors.ts";
import { settings } from "./settings.ts";

const MOST_REDIRECTS = 5;

/** Whether offline mode lets a request go to this address. */
export function isNearby({ protocol, hostname, origin }: URL): boolean {
  if (protocol === "blob:" || protocol === "data:" || origin === globalThis.origin) return true;
  return hostname === "localhost" || hostname === "[::1]" || /^127(\.\d+){3}$/.test(hostname);
}

/** The one place where requests leave. Fails with the cause unless the reply is a success or a 416. */
export async function request(address: string, init: RequestInit = {}, name = address): Promise<Response> {
  const fail = (reason: string, cause?: unknown): never => {
    throw new RasterbookError("ReadError", `Cannot read ${quote(name)}: ${reason}.`, { cause });
  };
  let url = new URL(address);
  if (!/^(https?|blob|data):$/.test(url.protocol)) fail(`${url.protocol} addresses are not supported`);
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    if (settings.offline && !isNearby(url)) fail(`offline mode allows no request to ${url.host}`);
    const response = await fetch(url, { ...init, redirect: settings.offline ? "manual" : "follow" }).catch((cause) =>
      fail(`the request failed (${messageOf(cause.cause ?? cause)})`, cause),
    );
    if (response.ok || response.status === 416) return response;
    await response.body?.cancel();
    if (response.type === "opaqueredirect") fail("it redirects, and in offline mode a page cannot check where to");
    const next = response.status < 400 && response.headers.get("location");
    if (!next)
      return fail(
        `${url.href === name ? "the server" : url.href} answered ${response.status} ${response.statusText}`.trim(),
      );
    url = new URL(next, url);
  }
  return fail("it redirects too many times");
}
