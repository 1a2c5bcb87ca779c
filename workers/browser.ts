import { serve } from "../src/engine/worker.ts";

serve(self as unknown as Worker);
