/* Loads modules, with those that they depend on. Either all of them are added, or none. */

import { host } from "#host";
import { builtInApplications } from "../applications/built-in.ts";
import type { Module } from "../applications/definition/module.ts";
import { ImageProcess } from "../builders/process.ts";
import { messageOf, quote } from "../errors.ts";
import * as api from "../module.ts";
import { type Bundle, bundles } from "../registry/bundles.ts";
import { modules } from "../registry/registry.ts";
import { addModule, runBundle } from "../registry/run-bundle.ts";
import { checkClashes, checkManifest, checkVersion, ENGINE, rangesOf, refuse } from "./check.ts";

interface Opened {
  module: Module;
  bundle: Bundle;
}

function open(bundle: Bundle): Opened {
  const module = runBundle(bundle, api);
  checkManifest(module, bundle.entry);
  return { module, bundle };
}

const openAt = async (address: string): Promise<Opened> => open(await (await import("./gather.ts")).gather(address));

/** Takes packages' names, paths or addresses, as seen from the address `from`. Returns their manifests. */
export async function use(given: (string | URL)[], from = host.toUrl("./")): Promise<Module[]> {
  const found = given.map(String).map(async (name): Promise<Opened> => {
    const loaded = bundles.get(name);
    return host
      .findModule(name, from)
      .then(openAt, (error) => (loaded ? open(loaded) : refuse(name, `cannot be found: ${messageOf(error)}`)));
  });
  return install(await Promise.all(found));
}

/** Takes what another thread's `bundles` holds. */
export const useBundles = async (given: Bundle[]): Promise<Module[]> => install(given.map(open));

async function install(opened: Opened[]): Promise<Module[]> {
  const known = new Map(opened.map((one) => [one.module.name, one]));
  const ordered: Opened[] = [];
  async function visit(one: Opened, path: string[]): Promise<void> {
    const { module, bundle } = one;
    if (path.includes(module.name))
      refuse(module.name, `depends on itself: ${[...path.slice(path.indexOf(module.name)), module.name].join(" → ")}`);
    if (ordered.includes(one)) return;
    const entry = (known.get(module.name)?.bundle ?? bundle).entry;
    const rival = [entry, bundles.get(module.name)?.entry].find((other) => other && other !== bundle.entry);
    if (rival) refuse(module.name, `is at ${quote(bundle.entry)}, but one of that name comes from ${quote(rival)}`);
    for (const [name, range] of rangesOf(module)) {
      if (name !== ENGINE.name && !known.has(name) && !modules.has(name))
        known.set(name, await openDependency(name, one));
      const other = known.get(name);
      checkVersion(module, other?.module ?? modules.get(name) ?? ENGINE, range);
      if (other) await visit(other, [...path, module.name]);
    }
    const others = [builtInApplications, ...modules.values()].filter(({ name }) => !known.has(name));
    checkClashes(module, [...others, ...ordered.map((earlier) => earlier.module)]);
    ordered.push(one);
  }
  for (const one of opened) await visit(one, []);
  for (const { module, bundle } of ordered) addModule(module, bundle);
  ImageProcess.addMethods();
  return opened.map(({ module }) => module);
}

async function openDependency(name: string, { module, bundle }: Opened): Promise<Opened> {
  // A linked folder does not see the packages of the project that links it.
  const address = await host
    .findModule(name, bundle.entry)
    .catch(() => host.findModule(name, host.toUrl("./")))
    .catch(() => refuse(module.name, `needs the module ${quote(name)}, which is neither loaded nor installed`));
  const other = await openAt(address);
  return other.module.name === name
    ? other
    : refuse(module.name, `needs ${quote(name)}, but that package's module is named ${quote(other.module.name)}`);
}
