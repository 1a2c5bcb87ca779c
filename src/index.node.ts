import { app, use } from "./applications/inter.ts";
import { core } from "./chain/inter.ts";
import { useProject } from "./modules/project.ts";

export { RasterbookError } from "./errors.ts";
export type * from "./types.ts";

export const inter = { ...core, app, use };

await useProject();
