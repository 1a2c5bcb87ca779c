import { threads } from "#threads";
import { Pool } from "./pool.ts";

export const pool = new Pool(threads);
