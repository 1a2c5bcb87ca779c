/* Completion and hover help, from the help table and from the notebook's live variables. */

import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import { javascriptLanguage } from "@codemirror/lang-javascript";
import { syntaxTree } from "@codemirror/language";
import type { EditorState, Extension } from "@codemirror/state";
import { hoverTooltip } from "@codemirror/view";
import { ImageCollection } from "../builders/collection.ts";
import type { Kind } from "../builders/misnamed.ts";
import { ImageProcess } from "../builders/process.ts";
import { VectorLayer } from "../builders/vector.ts";
import { COLLECTION_NAMES } from "../catalog/collections.ts";
import { S2_BANDS } from "../catalog/sentinel2.ts";
import { SCHEME_NAMES } from "../colours/schemes.ts";
import { COMPOSITES } from "../kernels/composite.ts";
import { RESAMPLINGS } from "../kernels/resample.ts";
import { h } from "../map/dom/dom.ts";
import { RasterMap } from "../map/map.ts";
import { operators } from "../registry/registry.ts";
import { HELP, type Help } from "./help.ts";

type Node = ReturnType<typeof syntaxTree>["topNode"];
type Scope = () => Record<string, unknown>;

const CLASSES = [
  [ImageProcess, "chain"],
  [ImageCollection, "collection"],
  [VectorLayer, "vector"],
  [RasterMap, "map"],
] as const;

const textOf = (state: EditorState, node: Node | null): string => (node ? state.sliceDoc(node.from, node.to) : "");

/** What an expression is, going by its calls, by the cell's own declarations, or by the value that a variable has now. */
function kindOf(state: EditorState, node: Node | null, scope: Scope): Kind | undefined {
  if (node?.name === "CallExpression") return memberHelp(state, node.firstChild, scope)?.gives;
  if (node?.name !== "VariableName") return undefined;
  const name = textOf(state, node);
  const declaration = syntaxTree(state)
    .topNode.getChildren("VariableDeclaration")
    .findLast((one) => one.to <= node.from && textOf(state, one.getChild("VariableDefinition")) === name);
  const declared = declaration && kindOf(state, declaration.getChild("Equals")?.nextSibling ?? null, scope);
  const value = scope()[name];
  const [, live] = CLASSES.find(([Class]) => value instanceof Class) ?? [];
  return declared ?? (name === "inter" ? "inter" : live);
}

function memberHelp(state: EditorState, member: Node | null, scope: Scope): Help | undefined {
  const kind = member?.name === "MemberExpression" && kindOf(state, member.firstChild, scope);
  return kind ? HELP[kind].find(({ name }) => name === textOf(state, member.getChild("PropertyName"))) : undefined;
}

/** What the first argument of a call may be, where that is text from a list. */
function choicesFor(call: string): readonly (string | number | undefined)[] {
  const domain = operators.get(call)?.params[0]?.domain;
  if (domain?.kind === "scheme") return SCHEME_NAMES;
  if (domain?.kind === "band" || domain?.kind === "bands") return S2_BANDS.map((band) => band.name);
  if (domain?.kind === "choice") return domain.choices;
  const lists = {
    ImageCollection: COLLECTION_NAMES,
    composite: COMPOSITES,
    resample: RESAMPLINGS,
    filterOn: ["cloudcover", "date", "id"],
  };
  return Object.entries(lists).find(([name]) => name === call)?.[1] ?? [];
}

function complete({ state, pos, explicit }: CompletionContext, scope: Scope): CompletionResult | null {
  const node = syntaxTree(state).resolveInner(pos, -1);
  const validFor = /^[\w$]*$/;
  if (node.name === "String" && node.parent?.name === "ArgList") {
    const call = textOf(state, node.parent.prevSibling?.getChild("PropertyName") ?? null);
    const listed = node.prevSibling?.name === "(" || call === "bands" ? choicesFor(call) : [];
    return {
      from: node.from + 1,
      options: listed.map((label) => ({ label: String(label), type: "constant" })),
      validFor,
    };
  }
  if ((node.name === "." || node.name === "PropertyName") && node.parent?.name === "MemberExpression") {
    const object = node.parent.firstChild;
    const kind = kindOf(state, object, scope);
    const value = scope()[textOf(state, object)];
    const options: Completion[] = kind
      ? HELP[kind].map(({ name, signature, doc }) => ({
          label: name,
          detail: signature,
          info: doc,
          type: signature ? "method" : "property",
        }))
      : Object.keys(typeof value === "object" && value && !("length" in value) ? value : {}).map((label) => ({
          label,
          type: "property",
        }));
    return { from: node.name === "." ? pos : node.from, options, validFor };
  }
  if (node.name !== "VariableName" && !explicit) return null;
  const options = ["inter", "display", "print", ...Object.keys(scope())].map((label) => ({ label, type: "variable" }));
  return { from: node.name === "VariableName" ? node.from : pos, options, validFor };
}

export function assistance(scope: Scope): Extension {
  return [
    javascriptLanguage.data.of({ autocomplete: (context: CompletionContext) => complete(context, scope) }),
    hoverTooltip(({ state }, pos, side) => {
      const node = syntaxTree(state).resolveInner(pos, side);
      const help = node.name === "PropertyName" && memberHelp(state, node.parent, scope);
      if (!help) return null;
      const dom = h("div", { className: "nb-help" }, h("code", {}, help.name + help.signature), h("div", {}, help.doc));
      return { pos: node.from, end: node.to, above: true, create: () => ({ dom }) };
    }),
  ];
}
