/* Finds the calls in a cell's text that build chains or add layers, and marks them so that a run can tell which made what. */
import { typescriptLanguage } from "@codemirror/lang-javascript";

type Node = ReturnType<typeof typescriptLanguage.parser.parse>["topNode"];

export interface Span {
  from: number;
  to: number;
}

export interface Piece extends Span {
  /** The parser's name for it. */
  kind: string;
  text: string;
}

export interface Call extends Span {
  name: string;
  receiver: Piece;
  /** What stands between the brackets. */
  inside: Span & { text: string };
  args: Piece[];
  /** The values in an object that is the last argument. */
  named?: Map<string, Piece>;
  /** Set if nothing is done with its result. */
  dropped: boolean;
  /** Where the statement of the cell that holds it ends. */
  statementEnd: number;
}

export interface Calls {
  /** The text with each call as `$call(index, …)`. */
  marked: string;
  calls: Call[];
  comments: Piece[];
  /** The expression that gives the cell's value, and its statement. */
  last?: { expression: Piece; statement: Span };
}

function childrenOf(node: Node): Node[] {
  const children = [];
  for (let child = node.firstChild; child; child = child.nextSibling) children.push(child);
  return children.filter(({ name }) => !/^[(){},;]$|Comment$/.test(name));
}

export function findCalls(source: string, names: Set<string>): Calls {
  const tree = typescriptLanguage.parser.parse(source);
  const pieceOf = ({ name, from, to }: Node): Piece => ({ kind: name, from, to, text: source.slice(from, to) });
  const statements = childrenOf(tree.topNode);
  const final = statements.at(-1);
  const calls: Call[] = [];
  const comments: Piece[] = [];
  let sound = true;

  function namedIn(object: Node | undefined): Call["named"] {
    if (object?.name !== "ObjectExpression") return undefined;
    const pairs = childrenOf(object)
      .map(childrenOf)
      .filter(([key]) => key?.name === "PropertyDefinition");
    return new Map(pairs.map((parts) => [pieceOf(parts[0]).text, pieceOf(parts[parts.length - 1])]));
  }

  tree.iterate({
    enter({ node, type, from, to }) {
      sound &&= !type.isError;
      if (node.name.endsWith("Comment")) comments.push(pieceOf(node));
      const [member, list] = [node.firstChild, node.getChild("ArgList")];
      if (node.name !== "CallExpression" || member?.name !== "MemberExpression" || !list) return;
      const name = member.lastChild?.name === "PropertyName" ? pieceOf(member.lastChild).text : "";
      // A mark would cut an optional chain in two.
      if (!names.has(name) || source.slice(from, list.from).includes("?.")) return;
      const args = childrenOf(list);
      calls.push({
        from,
        to,
        name,
        receiver: pieceOf(member.firstChild as Node),
        inside: { from: list.from + 1, to: to - 1, text: source.slice(list.from + 1, to - 1) },
        args: args.map(pieceOf),
        named: namedIn(args.at(-1)),
        dropped: node.parent?.name === "ExpressionStatement" && node.parent.from !== final?.from,
        statementEnd: statements.find((one) => one.to >= to)?.to ?? source.length,
      });
    },
  });
  if (!sound) return { marked: source, calls: [], comments };
  const marks = calls.flatMap(({ from, to }, i): [number, string][] => [
    [from, `$call(${i}, `],
    [to, ")"],
  ]);
  marks.sort(([a], [b]) => a - b);
  const marked = marks.map(([at, text], i) => source.slice(marks[i - 1]?.[0] ?? 0, at) + text).join("");
  const last = final?.name === "ExpressionStatement" ? final : undefined;
  return {
    marked: marked + source.slice(marks.at(-1)?.[0] ?? 0),
    calls,
    comments,
    last: last && { expression: pieceOf(childrenOf(last)[0]), statement: { from: last.from, to: last.to } },
  };
}
