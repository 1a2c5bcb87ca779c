import { expose } from "comlink";
import { workerApi } from "../src/engine/worker.ts";

export const serve = (port: MessagePort): void => expose(workerApi, port);
