/* Notebooks, and their form as nbformat 4. What we do not use of a notebook is kept as it came. */
import * as v from "valibot";
import { quote, RasterbookError } from "../errors.ts";
import { randomId } from "../host/browser/store.ts";

const text = v.pipe(
  v.union([v.string(), v.array(v.string())]),
  v.transform((lines) => [lines].flat().join("")),
);
const anything = v.optional(v.record(v.string(), v.unknown()), {});
const count = v.optional(v.nullable(v.pipe(v.number(), v.integer(), v.minValue(0))), null);

const OutputSchema = v.variant("output_type", [
  v.object({ output_type: v.literal("stream"), name: v.optional(v.string(), "stdout"), text }),
  v.object({ output_type: v.literal("display_data"), data: anything, metadata: anything }),
  v.object({ output_type: v.literal("execute_result"), data: anything, metadata: anything, execution_count: count }),
  v.object({
    output_type: v.literal("error"),
    ename: v.string(),
    evalue: v.string(),
    traceback: v.optional(v.array(v.string()), []),
  }),
]);

const CellSchema = v.object({
  id: v.optional(v.unknown()),
  cell_type: v.picklist(["code", "markdown", "raw"]),
  source: text,
  metadata: anything,
  attachments: v.optional(v.record(v.string(), v.record(v.string(), v.unknown()))),
  execution_count: count,
  outputs: v.optional(v.array(OutputSchema), () => []),
});

const NotebookSchema = v.object({ metadata: anything, cells: v.array(CellSchema) });

export type Output = v.InferOutput<typeof OutputSchema>;
export type Cell = Omit<v.InferOutput<typeof CellSchema>, "id"> & { id: string };

export interface Notebook {
  title: string;
  metadata: Record<string, unknown>;
  cells: Cell[];
}

export const newCell = (type: Cell["cell_type"], source = ""): Cell => ({
  id: randomId(),
  cell_type: type,
  source,
  metadata: {},
  execution_count: null,
  outputs: [],
});

export const newNotebook = (title: string, source = ""): Notebook => ({
  title,
  metadata: {},
  cells: [newCell("code", source)],
});

function refuse(name: string, reason: string): never {
  throw new RasterbookError("FormatError", `${quote(name)} cannot be opened as a notebook: ${reason}.`);
}

/** `name` is what messages call it, and its title if it has none. */
export function fromIpynb(json: unknown, name: string): Notebook {
  const format = (json as { nbformat?: unknown } | null)?.nbformat;
  if (format === undefined) refuse(name, 'it has no "nbformat"');
  if (Number(format) !== 4)
    refuse(name, `it is in nbformat ${quote(format)}, and only 4 is read. Jupyter can convert it`);
  const result = v.safeParse(NotebookSchema, json, { abortEarly: true });
  if (!result.success)
    refuse(
      name,
      `${quote(v.getDotPath(result.issues[0]))} is ${result.issues[0].input === undefined ? "missing" : "malformed"}`,
    );
  const { metadata, cells } = result.output;
  const ids = new Set<string>();
  const identified = cells.map((cell) => {
    const id = typeof cell.id === "string" && /^[\w-]{1,64}$/.test(cell.id) && !ids.has(cell.id) ? cell.id : randomId();
    ids.add(id);
    return { ...cell, id };
  });
  const title =
    typeof metadata.title === "string" && metadata.title.trim() ? metadata.title : name.replace(/\.ipynb$/i, "");
  return { title, metadata, cells: identified };
}

const OUR_METADATA = {
  kernelspec: { name: "rasterbook", display_name: "Rasterbook", language: "typescript" },
  language_info: { name: "typescript" },
};

export function toIpynb({ title, metadata, cells }: Notebook): object {
  return {
    nbformat: 4,
    nbformat_minor: 5,
    metadata: { ...OUR_METADATA, ...metadata, title },
    cells: cells.map(({ id, cell_type, source, metadata, attachments, execution_count, outputs }) => ({
      id,
      cell_type,
      metadata,
      source: source.split(/(?<=\n)/).filter(Boolean),
      ...(cell_type === "code" ? { execution_count, outputs } : attachments && { attachments }),
    })),
  };
}

/** The language that a notebook says it is in, if that is not one that we run. */
export function foreignLanguage({ metadata }: Notebook): string | undefined {
  const { kernelspec, language_info } = metadata as Record<string, Record<string, unknown> | null | undefined>;
  const language = kernelspec?.language ?? language_info?.name;
  return typeof language === "string" && !/^(java|type)script$/i.test(language) ? language : undefined;
}
