/* In most measurements the noise leaves no repeats, and deflate is many times as fast if it looks for none. */
import { host } from "#host";
import { Workspace } from "../../kernels/workspace.ts";

const [FEWEST, MOST] = [2 ** 16, 2 ** 23];

export function deflateLiterals(bytes: Uint8Array): Uint8Array {
  const workspace = Workspace.open();
  const input = workspace.put(bytes, Uint8Array);
  const stream = workspace.allocate(Uint8Array, 2 * bytes.length + 256).byteOffset;
  return workspace.take(Uint8Array, stream, workspace.kernels.codeLiterals(input, bytes.length, stream) - stream);
}

/** Some rows from the middle tell whether a search for repeats pays. */
export async function deflateTile(bytes: Uint8Array): Promise<Uint8Array> {
  if (bytes.length < FEWEST || bytes.length > MOST) return host.deflate(bytes);
  const sample = bytes.subarray(bytes.length >> 1).subarray(0, Math.max(2 ** 12, bytes.length >> 6));
  const searched = (await host.deflate(sample)).length;
  const pays = searched < sample.length / 2 || searched < 0.92 * deflateLiterals(sample).length;
  return pays ? host.deflate(bytes) : deflateLiterals(bytes);
}
