/* Writes the Python package's operator methods. */
import { writeFileSync } from "node:fs";
import { operators } from "../operators/registry.ts";
import { pythonMethods } from "../python/methods.ts";

writeFileSync("python/rasterbook/_operators.py", pythonMethods([...operators.values()]));
