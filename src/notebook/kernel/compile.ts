/*
 * Rewrites a cell as the body of an async function, keeping every line in its place. Top-level declarations
 * become assignments to the notebook's scope, so that they carry over and can be made twice.
 */

import { type ImportDeclaration, type Pattern, type Program, parse } from "acorn";
import { transform } from "sucrase";
import { guarded } from "./guard.ts";

/** The body calls `$at(line)` before each statement, `$import(specifier)` for each import, and `$loops`. */
export interface Compiled {
  body: string;
  declared: string[];
}

export class CellSyntaxError extends SyntaxError {
  constructor(
    message: string,
    readonly line: number,
  ) {
    super(message);
  }
}

function parseCell(source: string): { code: string; program: Program } {
  try {
    const { code } = transform(source, {
      transforms: ["typescript"],
      disableESTransforms: true,
      keepUnusedImports: true,
    });
    const read = (text: string): Program =>
      parse(text, { ecmaVersion: "latest", sourceType: "module", locations: true });
    const safe = guarded(code, read(code));
    return { code: safe, program: read(safe) };
  } catch (error) {
    const { message, loc } = error as SyntaxError & { loc?: { line: number } };
    throw new CellSyntaxError(message.replace(/ \(\d+:\d+\)$/, ""), loc?.line ?? 1);
  }
}

function namesIn(pattern: Pattern | null): string[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern.name];
    case "ArrayPattern":
      return pattern.elements.flatMap(namesIn);
    case "ObjectPattern":
      return pattern.properties.flatMap((property) =>
        namesIn(property.type === "Property" ? property.value : property),
      );
    case "RestElement":
      return namesIn(pattern.argument);
    case "AssignmentPattern":
      return namesIn(pattern.left);
    default:
      return [];
  }
}

function importAsAssignment({ source, specifiers }: ImportDeclaration): string {
  const assignments = specifiers.map((specifier) => {
    if (specifier.type === "ImportNamespaceSpecifier") return `${specifier.local.name} = $module;`;
    const imported = specifier.type === "ImportSpecifier" ? specifier.imported : { name: "default" };
    return `${specifier.local.name} = $module[${JSON.stringify("name" in imported ? imported.name : imported.value)}];`;
  });
  return `{ const $module = await $import(${JSON.stringify(source.value)}); ${assignments.join(" ")} }`;
}

export function compileCell(source: string): Compiled {
  // A cell that is all in braces is more likely an object than a block.
  if (/^\s*\{.*\}\s*$/s.test(source)) {
    try {
      return rewrite(`(${source})`);
    } catch {
      return rewrite(source);
    }
  }
  return rewrite(source);
}

function rewrite(source: string): Compiled {
  const { code, program } = parseCell(source);
  const declared: string[] = [];
  const hoisted: string[] = [];
  let body = "";
  let done = 0;
  /** Edits come in the order of the text. The line breaks of what is replaced stay. */
  const replace = (start: number, end: number, text: string): void => {
    body += code.slice(done, start) + text + code.slice(start, end).replace(/[^\n]/g, "");
    done = end;
  };
  const insert = (at: number, text: string): void => replace(at, at, text);

  const statements = program.body.filter(({ type }) => type !== "EmptyStatement");
  for (const statement of statements) {
    const line = statement.loc?.start.line ?? 1;
    const node = (statement.type === "ExportNamedDeclaration" && statement.declaration) || statement;
    replace(statement.start, node.start, `;$at(${line});`);
    if (node.type === "VariableDeclaration") {
      replace(node.start, node.declarations[0].start, "void ");
      for (const { id, init, start, end } of node.declarations) {
        declared.push(...namesIn(id));
        insert(start, "(");
        insert(end, init || node.kind === "var" ? ")" : " = undefined)");
      }
    } else if (node.type === "FunctionDeclaration") {
      // Under another name, so that the cell's own calls also find what a later cell defines.
      const { name, end } = node.id;
      declared.push(name);
      hoisted.push(`${name} = Object.defineProperty(${name}$own, "name", { value: "${name}" });`);
      insert(end, "$own");
    } else if (node.type === "ClassDeclaration") {
      declared.push(node.id.name);
      insert(node.start, `${node.id.name} = `);
    } else if (node.type === "ImportDeclaration") {
      declared.push(...node.specifiers.map(({ local }) => local.name));
      replace(node.start, node.end, importAsAssignment(node));
    } else if (node.type.startsWith("Export")) {
      throw new CellSyntaxError("A cell exports nothing: its variables carry over by themselves", line);
    } else if (node.type === "ExpressionStatement" && statement === statements.at(-1)) {
      insert(node.start, "return ");
    }
  }
  return { body: hoisted.join("") + body + code.slice(done), declared };
}
