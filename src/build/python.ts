/* Writes the Python package's operator methods. */
import { writeFileSync } from "node:fs";
import { pythonMethods } from "../python/methods.ts";
import { operators } from "../registry/registry.ts";

writeFileSync("python/rasterbook/_operators.py", pythonMethods([...operators.values()]));
