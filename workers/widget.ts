export { serve } from "../src/engine/worker.ts";
