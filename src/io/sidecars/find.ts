import { type FileAddress, urlAddress } from "../../host/address.ts";
import { type SidecarKind, sidecarNames } from "../../host/sidecar-names.ts";
import { openBytes } from "../bytes/read.ts";

/** Reads the first sidecar of a kind that is there. */
export async function readSidecar<T>(
  main: FileAddress,
  kind: SidecarKind,
  read: (address: FileAddress) => Promise<T>,
): Promise<T | undefined> {
  if (main.sidecars) {
    const found = main.sidecars.find(([other]) => other === kind);
    return found && read(found[1]);
  }
  const [, path, query] = /^([^?#]*)(.*)$/s.exec(main.at as string) as RegExpExecArray;
  for (const [, name] of sidecarNames(path).filter(([other]) => other === kind)) {
    const address = urlAddress(name + query);
    // Some servers answer for any missing file with their front page.
    const start = await openBytes(address)(0, 64).catch(() => undefined);
    if (start && !/^\s*<(!doctype )?html/i.test(String.fromCharCode(...start))) return read(address);
  }
  return undefined;
}
