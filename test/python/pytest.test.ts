import { spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { bareEnvironment, inVenv } from "../support/jupyter.ts";
import { useScratch } from "../support/tiff.ts";

const at = useScratch();

test("the installed package passes its tests", () => {
  const options = { cwd: at(), env: bareEnvironment(at()), stdio: "inherit" };
  expect(spawnSync(inVenv("pytest"), ["-q", "-p", "no:cacheprovider", resolve("test/python")], options).status).toBe(0);
}, 400_000);
