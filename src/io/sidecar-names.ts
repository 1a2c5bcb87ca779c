/* Which small files belong with a raster. */

export type SidecarKind = "world" | "prj" | "aux" | "overviews" | "mask";

/** Each name that a sidecar may have, in order of preference. */
export function sidecarNames(name: string): [SidecarKind, string][] {
  const [, stem, extension = ""] = /^(.*?)(?:\.([^./\\]+))?$/s.exec(name) as RegExpExecArray;
  const worlds = extension ? [`${extension[0]}${extension.at(-1)}w`, `${extension}w`, "wld"] : ["wld"];
  const upper = /^[A-Z0-9]+$/.test(extension);
  return [
    ...worlds.map((ending): [SidecarKind, string] => ["world", `${stem}.${upper ? ending.toUpperCase() : ending}`]),
    ["prj", `${stem}.${upper ? "PRJ" : "prj"}`],
    ["aux", `${name}.aux.xml`],
    ["overviews", `${name}.ovr`],
    ["mask", `${name}.msk`],
  ];
}

/** The sidecars of a raster among some names, in any letter case. */
export function findSidecars(name: string, among: string[]): [SidecarKind, string][] {
  const plain = (text: string): string => text.normalize().toLowerCase();
  const names = new Map(among.map((other) => [plain(other), other]));
  return sidecarNames(name).flatMap(([kind, wanted]) => {
    const found = among.includes(wanted) ? wanted : names.get(plain(wanted));
    return found ? [[kind, found] as [SidecarKind, string]] : [];
  });
}

export const isSidecarName = (name: string): boolean =>
  /\.(wld|prj|ovr|msk|aux\.xml|(tf|pg|jg|j2|tif|tiff|png|jpg|jpeg|jp2)w)$/i.test(name);
