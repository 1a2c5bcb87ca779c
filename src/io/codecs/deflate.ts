/* Deflate is many times as fast with no search for repeats. Noise leaves none, and those of labels lie next door. */
import { host } from "#host";
import { Workspace } from "../../kernels/workspace.ts";

const [FEWEST, MOST] = [2 ** 16, 2 ** 23];

function code(kernel: "codeLiterals" | "codeLabels", bytes: Uint8Array, width = 0): Uint8Array {
  const workspace = Workspace.open();
  const input = workspace.put(bytes, Uint8Array);
  const stream = workspace.allocate(Uint8Array, 2 * bytes.length + 256).byteOffset;
  return workspace.take(Uint8Array, stream, workspace.kernels[kernel](input, bytes.length, stream, width) - stream);
}

export const deflateLiterals = (bytes: Uint8Array): Uint8Array => code("codeLiterals", bytes);

/** The bytes are labels of 32 bits, in rows of `width`. */
export const deflateLabels = (bytes: Uint8Array, width: number): Uint8Array => code("codeLabels", bytes, width);

/** Some rows from the middle tell whether a search for repeats pays. */
export async function deflateTile(bytes: Uint8Array): Promise<Uint8Array> {
  if (bytes.length < FEWEST || bytes.length > MOST) return host.deflate(bytes);
  const sample = bytes.subarray(bytes.length >> 1).subarray(0, Math.max(2 ** 12, bytes.length >> 6));
  const searched = (await host.deflate(sample)).length;
  const pays = searched < sample.length / 2 || searched < 0.92 * deflateLiterals(sample).length;
  return pays ? host.deflate(bytes) : deflateLiterals(bytes);
}
