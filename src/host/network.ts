import { quote, RasterbookError } from "../errors.ts";

export class HttpError extends RasterbookError {
  constructor(
    name: string,
    reason: string,
    /** Set if the server answered. */
    readonly status?: number,
    /** Set if it is worth trying again: the least time to wait, in milliseconds. */
    readonly pause?: number,
  ) {
    // A query may hold a secret.
    super("ReadError", `Cannot read ${quote(name.split("?")[0])}: ${reason}.`);
  }
}

/** Whether offline mode lets a request go to this address. */
export function isNearby({ protocol, hostname, origin }: URL): boolean {
  if (protocol === "blob:" || protocol === "data:" || origin === globalThis.origin) return true;
  return hostname === "localhost" || hostname === "[::1]" || /^127(\.\d+){3}$/.test(hostname);
}
