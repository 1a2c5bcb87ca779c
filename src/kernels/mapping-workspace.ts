import binary from "virtual:kernels/mapping";
import { type Kernels, Workspace } from "./workspace.ts";

let spare: MappingWorkspace | undefined;

/** For what wasm/mapping.ts exports. */
export class MappingWorkspace extends Workspace {
  declare readonly kernels: Kernels & Record<"playRounds" | "classifySamples", (...numbers: number[]) => number>;

  static override open(): MappingWorkspace {
    if (!spare || spare.isLarge) spare = new MappingWorkspace(binary);
    spare.kernels.freeAll();
    return spare;
  }
}
