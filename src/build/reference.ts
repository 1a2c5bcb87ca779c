/* docs/reference.md, from the definitions. */

import { builtInApplications } from "../applications/built-in.ts";
import type { Application } from "../applications/definition/application.ts";
import { placeholder } from "../cli/help.ts";
import type { Operator } from "../definition/operator.ts";
import type { Param } from "../definition/params.ts";
import { BUILT_IN } from "../operators/built-in.ts";

function valuesOf(param: Param): string {
  const { domain, takesChain } = param;
  const named = domain.kind === "segmented" ? "chain" : placeholder(param).replace(/[<>]/g, "").replaceAll("|", ", ");
  const kind = domain.kind === "choice" ? domain.choices.join(", ") : named;
  const [low, high] =
    domain.kind === "number"
      ? [domain.min > -Number.MAX_VALUE && ` from ${domain.min}`, domain.max < Number.MAX_VALUE && ` to ${domain.max}`]
      : [];
  return [kind, low, high, takesChain && kind !== "chain" && ", or a chain"].filter(Boolean).join("");
}

function table(params: readonly Param[], lead: string): string[] {
  const rows = params.map((param) => {
    const cells = [
      `\`${lead}${param.name}\``,
      valuesOf(param),
      param.optional ? (param.default ?? "") : "required",
      param.doc,
    ];
    return `| ${cells.map((cell) => String(cell).replace(/[|<*]/g, "\\$&")).join(" | ")} |`;
  });
  return rows.length === 0
    ? []
    : [["| Parameter | Values | Default | Meaning |", "| --- | --- | --- | --- |", ...rows].join("\n")];
}

const ofOperator = ({ name, doc, trait, params }: Operator): string[] => [
  `### ${name}`,
  `${doc} Trait: ${trait}.`,
  ...table(params, ""),
];

const ofApplication = ({ name, doc, params, example }: Application): string[] => [
  `### ${name}`,
  doc,
  `    rasterbook ${name} ${example}`,
  ...table(params, "-"),
];

export function reference(): string {
  const parts = [
    "# Reference",
    "`npm run docs` writes this page from the definitions. [Operators](operators.md) has the formulas.",
    ...BUILT_IN.flatMap(({ description, operators = [] }) => [`## ${description}`, ...operators.flatMap(ofOperator)]),
    "## Applications",
    ...(builtInApplications.applications ?? []).flatMap(ofApplication),
  ];
  return `${parts.join("\n\n")}\n`;
}
