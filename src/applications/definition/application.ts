import type { ImageProcess } from "../../builders/process.ts";
import type { Param, ParamValues } from "../../definition/params.ts";
import type { Exported } from "../../engine/export/export.ts";
import type { ExportOptions } from "../../engine/export/target.ts";
import type { Output } from "./params.ts";

/** What an application's run can call on. */
export interface Run {
  signal?: AbortSignal;
  /** Writes a chain's values, or its polygons. With `values: undefined`, a chain with a colour scheme writes its colours. */
  write(chain: ImageProcess, output: Output, options?: ExportOptions): Promise<Exported>;
  warn(message: string): void;
}

export interface Application<Params extends readonly Param[] = readonly Param[], P = Record<string, unknown>> {
  name: string;
  /** One line. */
  doc: string;
  /** A dot in a name puts the parameter in a group, as Orfeo ToolBox does. */
  params: Params;
  /** What follows the name on a command line. */
  example: string;
  /** The parameter that a first word with no key is for. */
  positional?: string;
  /** Returns the results by name. */
  run(params: P, run: Run): Promise<Record<string, unknown>>;
}

/** Checks a definition's `run` against its parameters. */
export const defineApplication = <const Params extends readonly Param[]>(
  definition: Application<Params, ParamValues<Params>>,
): Application => definition as never;
