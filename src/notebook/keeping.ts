/* Whether the browser will keep what is stored. */

export const MAY_BE_CLEARED =
  "This browser has not promised to keep your notebooks and files. It may clear them when space is short, Safari does after a week with no visit, and a private window does when it closes. Download what you need.";

/** Firefox asks its user, who may never answer. */
const PATIENCE_MS = 500;
let asking: Promise<boolean> | undefined;

export const isKept = async (): Promise<boolean> =>
  (await navigator.storage?.persisted?.().catch(() => false)) ?? false;

/** Asks once in a visit. */
export async function askToKeep(): Promise<boolean> {
  asking ??= navigator.storage?.persist?.().catch(() => false);
  await Promise.race([asking, new Promise((resolve) => setTimeout(resolve, PATIENCE_MS))]);
  return isKept();
}
