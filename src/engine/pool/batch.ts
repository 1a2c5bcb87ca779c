/* Sends jobs that are asked for at once in one message. A message costs as much as a light block does. */

import type { JobName } from "../../../workers/jobs/jobs.ts";
import { nextTask } from "../../runtime/next-task.ts";

/** Its jobs of one name must have the same options, and they fail together. */
export class Batch {
  readonly #open = new Map<JobName, { inputs: unknown[]; outputs: Promise<unknown[]> }>();

  async add<Input, Output>(name: JobName, input: Input, send: (inputs: Input[]) => Promise<Output[]>): Promise<Output> {
    let open = this.#open.get(name);
    if (!open) {
      const inputs: Input[] = [];
      const outputs = nextTask().then(() => {
        this.#open.delete(name);
        return send(inputs);
      });
      open = { inputs, outputs };
      this.#open.set(name, open);
    }
    const index = open.inputs.push(input) - 1;
    return (await open.outputs)[index] as Output;
  }
}
