import { core } from "./builders/inter.ts";
import { app, use } from "./inter.ts";
import { useProject } from "./modules/project.ts";

export { RasterbookError } from "./errors.ts";
export type * from "./types.ts";

export const inter = { ...core, app, use };

await useProject();
