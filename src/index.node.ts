import { app } from "./applications/inter.ts";
import { core } from "./chain/inter.ts";

export { RasterbookError } from "./errors.ts";
export type * from "./types.ts";

export const inter = { ...core, app };
