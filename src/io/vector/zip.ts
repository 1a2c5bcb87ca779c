import { Zip, ZipDeflate } from "fflate";
import type { Encoder, Table } from "./table.ts";

/** Puts an encoder's files in one archive. They wait in Blobs, which a browser may keep on disk. */
export function zipped(inner: Encoder, { name }: Table): Encoder {
  const bodies = new Map<string, Blob[]>();
  return {
    add(features) {
      for (const [ending, bytes] of Object.entries(inner.add(features)))
        bodies.set(ending, [...(bodies.get(ending) ?? []), new Blob([bytes as Uint8Array<ArrayBuffer>])]);
      return {};
    },
    async finish() {
      const { heads, tails = {} } = await inner.finish();
      const chunks: Uint8Array<ArrayBuffer>[] = [];
      const zip = new Zip((error, chunk) => {
        if (error) throw error;
        chunks.push(chunk as Uint8Array<ArrayBuffer>);
      });
      for (const [ending, head] of Object.entries(heads)) {
        const file = new ZipDeflate(`${name}.${ending}`, { level: 3 });
        zip.add(file);
        file.push(head);
        for (const blob of bodies.get(ending) ?? []) file.push(new Uint8Array(await blob.arrayBuffer()));
        file.push(tails[ending] ?? new Uint8Array(), true);
      }
      zip.end();
      return { heads: { zip: new Uint8Array(await new Blob(chunks).arrayBuffer()) } };
    },
  };
}
