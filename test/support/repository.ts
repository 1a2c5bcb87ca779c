import { execFileSync } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

export const git = (cwd, ...args) =>
  execFileSync("git", ["-c", "user.name=test", "-c", "user.email=test@example.invalid", ...args], {
    cwd,
    encoding: "utf8",
    stdio: "pipe",
  });

/** Makes a repository of a folder, and returns the URL that npm and pip install it from. */
export function commitAll(folder) {
  for (const args of [["init"], ["add", "."], ["commit", "-m", "All"]]) git(folder, ...args);
  return `git+file://localhost${pathToFileURL(folder).pathname}`;
}

/** The same for a copy of the project as it now stands, with no build and no dependencies. */
export function commitProject(folder) {
  const names = git(".", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const name of names.filter((one) => existsSync(one))) cpSync(name, join(folder, name));
  return commitAll(folder);
}
