/* The command line's help, from the applications' definitions. */
import type { Application } from "../applications/definition/application.ts";
import type { Param } from "../definition/params.ts";

const WIDTH = 110;

/** Two columns. The second wraps. */
function columns(rows: [string, string][]): string {
  const left = Math.min(36, Math.max(...rows.map(([head]) => head.length))) + 4;
  const lines = (text: string): string[] =>
    text.match(new RegExp(`\\S.{0,${WIDTH - left - 1}}(?=\\s|$)|\\S+`, "g")) ?? [];
  const margin = `\n${" ".repeat(left)}`;
  return rows
    .map(
      ([head, text]) =>
        (head.length + 4 > left ? `  ${head}${margin}` : `  ${head}`.padEnd(left)) + lines(text).join(margin),
    )
    .join("\n");
}

export function placeholder({ domain }: Param): string {
  if (domain.kind === "number") return domain.integer ? "<integer>" : "<number>";
  if (domain.kind === "choice") return `<${domain.choices.join("|")}>`;
  const lists: Record<string, string> = {
    output: "<file> [type]",
    images: "<image>…",
    numbers: "<number>…",
    texts: "<text>…",
    flag: "[true|false]",
  };
  return lists[domain.kind] ?? `<${domain.kind}>`;
}

export function applicationHelp({ name, doc, example }: Application, params: readonly Param[]): string {
  const note = (param: Param): string =>
    !param.optional ? " Required." : param.default === undefined ? "" : ` Default: ${param.default}.`;
  const rows = params.map((param): [string, string] => [
    `-${param.name} ${placeholder(param)}`,
    param.doc + note(param),
  ]);
  return `rasterbook ${name}: ${doc}\n\n${columns(rows)}\n\nExample:\n  rasterbook ${name} ${example}`;
}

export function generalHelp(applications: Iterable<Application>): string {
  return `Usage: rasterbook <Application> -key value …
       rasterbook <Application> -help
       rasterbook <operator> -in file -out file -parameter value …
       rasterbook serve [folder] [--port N]
       rasterbook module new | add | list | remove

${columns([["serve", "Serves the notebook page on this machine."], ...[...applications].map(({ name, doc }): [string, string] => [name, doc])])}`;
}
