import { host } from "#host";
import type { Draft, Piece } from "../../host/host.ts";
import { VECTOR_FORMATS } from "../../io/vector/formats.ts";
import type { Ends, Parts } from "../../io/vector/table.ts";
import { inTurns } from "../../runtime/concurrency.ts";

/** What a file calls its layer. */
export const titleOf = (name: string): string =>
  name.replace(/^.*[/\\]/s, "").replace(/(\.shp)?\.\w+$/i, "") || "objects";

/** No file is touched until all are complete, and the main one appears last. */
export async function writeVectorFiles(
  name: string,
  format: string,
  encode: (take: (parts: Parts) => Promise<void>) => Promise<Ends & { count: number }>,
): Promise<{ bytes: number; features: number }> {
  const [, stem, ending] = /^(.*)\.(\w+)$/s.exec(name) as RegExpExecArray;
  const nameFor = (other: string): string =>
    other === format ? name : `${stem}.${ending === ending.toUpperCase() ? other.toUpperCase() : other}`;
  const files = new Map<string, { draft: Draft; body: Piece[] }>();
  const fileFor = async (other: string): Promise<{ draft: Draft; body: Piece[] }> => {
    const file = files.get(other) ?? { draft: await host.create(nameFor(other)), body: [] };
    files.set(other, file);
    return file;
  };
  try {
    await fileFor(format);
    const { heads, tails, count } = await encode(async (parts) => {
      for (const [other, bytes] of Object.entries(parts)) {
        const { draft, body } = await fileFor(other);
        if (bytes.length > 0) body.push(await draft.hold(bytes));
      }
    });
    for (const other of Object.keys(heads)) await fileFor(other);
    const [main, ...others] = [...files];
    const commit = ([other, { draft, body }]: typeof main): Promise<number> =>
      draft.commit([heads[other], ...body, tails?.[other] ?? new Uint8Array()]);
    const sizes = [...(await inTurns(others, others.length, commit)), await commit(main)];
    for (const other of VECTOR_FORMATS.get(format)?.companions ?? [])
      if (!heads[other]) await host.remove(nameFor(other));
    return { bytes: sizes.reduce((sum, size) => sum + size), features: count };
  } catch (error) {
    await Promise.all([...files.values()].map(({ draft }) => draft.discard()));
    throw error;
  }
}
