import { expose } from "comlink";
import { workerApi } from "../src/engine/worker.ts";

expose(workerApi);
