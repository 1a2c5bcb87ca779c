// Installs the dependencies if they are missing, or older than the lock file.
import { execSync } from "node:child_process";
import { existsSync, statSync } from "node:fs";

const changed = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);

if (!existsSync("node_modules/vite") || changed("node_modules/.package-lock.json") < changed("package-lock.json")) {
  // Without --ignore-scripts, npm would call the build, which is what called this. npm's own output is not a result.
  execSync("npm ci --include=dev --ignore-scripts --no-dry-run --no-global", { stdio: ["ignore", 2, 2] });
}
