/* Under `ulimit -v`, as on many clusters, what Node reserves counts as if it were used. */
import { readFileSync } from "node:fs";

/** Only Linux enforces such a limit. */
export function isAddressSpaceLimited(): boolean {
  try {
    return /^Max address space +\d/m.test(readFileSync("/proc/self/limits", "latin1"));
  } catch {
    return false;
  }
}
