/*
 * Writes what a layer's controls have changed into the code that made it. A value goes into the call that set it. New
 * steps go where the layer is added. If neither will do, the whole chain is written there.
 */

import { frozen } from "../../builders/changes.ts";
import { Layer } from "../../builders/layer.ts";
import type { ImageProcess } from "../../builders/process.ts";
import type { VectorLayer } from "../../builders/vector.ts";
import { type Chain, type Step, sourcesOf } from "../../chain/chain.ts";
import { chainToCode, stepCall } from "../../chain/code.ts";
import type { ShownLayer } from "../../map/layers/shown-layer.ts";
import type { CodeLink, Stack } from "../../map/layers/stack.ts";
import type { Call, Piece, Span } from "../kernel/calls.ts";
import type { Edit, RunText } from "../kernel/run-text.ts";
import { argumentsFor, same } from "./arguments.ts";

export interface Site {
  text: RunText;
  call: Call;
  /** In a loop or a function, one call may serve many. */
  uses: number;
}

/** The call that made each step. */
export const stepSites = new WeakMap<Step, Site>();

interface Origin {
  /** As the code ran. */
  made: Chain;
  /** As the code now stands. */
  written: Chain;
  given: ImageProcess | VectorLayer | Layer;
  /** The call of `addLayer`. */
  site?: Site;
  /** Set once the chain has been written whole. */
  whole?: boolean;
}

type Change = [text: RunText, span: Span, insert: string];

const usable = (site: Site | undefined): Site | undefined => (site?.uses === 1 && site.text.current ? site : undefined);

/** Without an opacity that changes nothing. */
const stepsOf = ({ steps }: Chain, from = 0): Step[] =>
  steps.filter(
    ({ op, params }, i) =>
      i < from || op !== "opacity" || params.opacity !== 255 || steps.findIndex((step) => step.op === op) < i,
  );

function cannot(reason: string): never {
  throw new Error(`${reason} Under Adjust, Copy as code gives the chain.`);
}

function codeOf(chain: Chain): string {
  if (sourcesOf(chain).some((source) => "blobs" in source)) cannot("Code cannot name the File that this layer reads.");
  return chainToCode(chain);
}

/** The comments of a span that its new text would lose go before that. */
function withComments({ found }: RunText, { from, to }: Span, insert: string): string {
  const lost = found.comments.filter((one) => one.from >= from && one.to <= to && !insert.includes(one.text));
  return lost.map(({ kind, text }) => text + (kind === "LineComment" ? "\n" : " ")).join("") + insert;
}

/** What each step's call now says, if it has been written to since it ran. */
const rewrittenSteps = new WeakMap<Step, Step>();

const asWritten = (step: Step): Step => (stepSites.get(step)?.text.current && rewrittenSteps.get(step)) || step;

export class MapCode implements CodeLink {
  readonly #origins = new WeakMap<ShownLayer, Origin>();
  /** The layers that the controls made, as they have been written. */
  readonly #added = new Map<ShownLayer, Chain>();
  #lastSite?: Site;
  /** Set if the map shows a cell's last value. */
  #shows?: { text: RunText; layer: ShownLayer; variable: string };

  constructor(readonly stack: Stack) {}

  /** The code has just put a layer on top. The result takes the call that did. */
  added(given: ImageProcess | VectorLayer | Layer): (site: Site) => void {
    const layer = this.stack.layers.at(-1) as ShownLayer;
    const origin: Origin = {
      made: layer.chain,
      written: { ...layer.chain, steps: layer.chain.steps.map(asWritten) },
      given,
    };
    this.#origins.set(layer, origin);
    return (site) => {
      origin.site = site;
      this.#lastSite = site;
    };
  }

  /** `variable` is free, should the map come to need a name. */
  showsValueOf(text: RunText, variable: string): void {
    this.#shows = { text, variable, layer: this.stack.layers[0] };
  }

  differs(layer: ShownLayer): boolean {
    const written = this.#origins.get(layer)?.written ?? this.#added.get(layer);
    const { chain } = layer;
    return (
      chain !== written &&
      !(written && same({ ...chain, steps: stepsOf(chain) }, { ...written, steps: stepsOf(written) }))
    );
  }

  write(layer: ShownLayer): string {
    const origin = this.#origins.get(layer);
    const added = origin ? this.#added : new Map([...this.#added, [layer, layer.chain]]);
    const rewritten = this.#shows && added.size > 0 && (!origin || layer === this.#shows.layer);
    const inPlace = origin && !rewritten ? this.#inPlace(layer, origin) : undefined;
    const changes = inPlace ?? [
      rewritten ? this.#asNamedMap(layer, added) : origin ? this.#asWhole(layer, origin) : this.#afterOthers(added),
    ];
    const edits = new Map<RunText, Edit[]>();
    for (const [text, span, insert] of changes) {
      const now = text.locate(span) ?? cannot(`The code has been edited there since ${text.editor.title()} ran.`);
      edits.set(text, [...(edits.get(text) ?? []), { ...now, insert: withComments(text, span, insert) }]);
    }
    for (const [text, own] of edits) text.editor.apply(own);
    if (inPlace && origin) this.#shareSteps(layer, origin);
    if (origin) Object.assign(origin, { written: layer.chain, whole: !inPlace });
    else this.#added.set(layer, layer.chain);
    this.stack.changed();
    const titles = [...edits.keys()].map(({ editor }) => editor.title());
    const how = origin && !inPlace ? " as a whole chain, in place of your expression; Ctrl+Z there undoes it" : "";
    return `Written to ${titles.join(" and ")}${how}. Variables take the new values when you run ${titles.length > 1 ? "those cells" : "that cell"}.`;
  }

  /** The expression that gives a layer its chain. */
  #expressionOf(layer: ShownLayer, { site }: Origin): [RunText, Piece] | undefined {
    const last = layer === this.#shows?.layer ? this.#shows.text.found.last : undefined;
    if (last) return [this.#shows?.text as RunText, last.expression];
    return usable(site) && site && site.call.args[0].kind !== "Spread" ? [site.text, site.call.args[0]] : undefined;
  }

  #inPlace(layer: ShownLayer, origin: Origin): Change[] | undefined {
    const { made, written, given, whole } = origin;
    const count = made.steps.length;
    const steps = stepsOf(layer.chain, count);
    if (whole || !same(made.source, layer.chain.source) || made.steps.some(({ op }, i) => op !== steps[i]?.op))
      return undefined;
    const changes: Change[] = [];
    for (const [i, step] of made.steps.entries()) {
      if (same(steps[i], written.steps[i])) continue;
      const site = usable(stepSites.get(step));
      if (!site) return undefined;
      changes.push([site.text, site.call.inside, argumentsFor(site.call, step, steps[i])]);
    }
    if (same(steps.slice(count), stepsOf(written, count).slice(count))) return changes;
    const [text, expression] = this.#expressionOf(layer, origin) ?? [];
    const ending = given instanceof Layer ? ".toLayer()" : "";
    if (!text || !expression?.text.endsWith(ending) || !/^(Variable|Call|Member)/.test(expression.kind))
      return undefined;
    const calls = steps.slice(count).map((step) => `.${stepCall(step)}`);
    const isOwn = frozen.has(given) || /^inter\b|\.copy\(\)/.test(expression.text) || calls.length === 0;
    const at = expression.to - ending.length;
    return [...changes, [text, { from: at, to: at }, (isOwn ? "" : ".copy()") + calls.join("")]];
  }

  /** The code of other layers may run through the same calls. */
  #shareSteps(layer: ShownLayer, { made, written }: Origin): void {
    for (const [i, step] of made.steps.entries())
      if (!same(layer.chain.steps[i], written.steps[i])) rewrittenSteps.set(step, layer.chain.steps[i]);
    for (const other of this.stack.layers) {
      const origin = other === layer ? undefined : this.#origins.get(other);
      if (!origin || origin.whole) continue;
      const steps = origin.written.steps.map((step, i) =>
        made.steps[i] && made.steps[i] === origin.made.steps[i] && !same(layer.chain.steps[i], written.steps[i])
          ? layer.chain.steps[i]
          : step,
      );
      origin.written = { ...origin.written, steps };
    }
  }

  #asWhole(layer: ShownLayer, origin: Origin): Change {
    const [text, expression] =
      this.#expressionOf(layer, origin) ??
      cannot("This layer is added by a loop or a function, or by no call in a cell.");
    return [text, expression, codeOf(layer.chain)];
  }

  #statements(variable: string, added: Map<ShownLayer, Chain>): string {
    return [...added]
      .filter(([layer]) => this.stack.layers.includes(layer))
      .map(([{ name }, chain]) => `\n${variable}.addLayer(${codeOf(chain)}, { name: ${JSON.stringify(name)} });`)
      .join("");
  }

  #afterOthers(added: Map<ShownLayer, Chain>): Change {
    const site = this.#lastSite;
    if (!site?.text.current || site.call.receiver.kind !== "VariableName") cannot("No cell has a name for this map.");
    const { receiver, statementEnd } = site.call;
    return [site.text, { from: statementEnd, to: statementEnd }, this.#statements(receiver.text, added)];
  }

  /** A chain that showed by itself gets a map with a name, which can take more layers. */
  #asNamedMap(changed: ShownLayer, added: Map<ShownLayer, Chain>): Change {
    const { text, layer, variable } = this.#shows as { text: RunText; layer: ShownLayer; variable: string };
    const { expression, statement } = text.found.last ?? cannot("No cell has a name for this map.");
    const { made, written } = this.#origins.get(layer) as Origin;
    const chain = changed === layer ? layer.chain : written;
    const first = `${variable}.addLayer(${chain === made ? expression.text : codeOf(chain)});`;
    return [text, statement, `const ${variable} = inter.Map();\n${first}${this.#statements(variable, added)}`];
  }
}
