import { checkAddressSpace } from "../../errors.ts";

/** The options that Emscripten's factories share. */
export interface ModuleOptions {
  wasmBinary: Uint8Array;
  print(line: string): void;
  printErr(line: string): void;
  quit(status: number, error: unknown): never;
}

export function fromBase64(text: string): Uint8Array {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return bytes;
}

/**
 * Wraps a WebAssembly codec. It starts on first use, and again after a failure, which leaves its memory in doubt.
 * Such codecs report damage by printing a line and going on, so a line that matches `damage` is a failure too.
 */
export function wasmCodec<Module>(
  load: () => Promise<[{ default: (options: never) => Promise<Module> }, { default: string }]>,
  damage: RegExp,
): <Result>(use: (module: Module) => Result) => Promise<Result> {
  let starting: Promise<Module> | undefined;
  let complaints: string[] = [];
  const start = async (): Promise<Module> => {
    const [factory, base64] = await load();
    const print = (line: string): void =>
      void (damage.test(line) && complaints.push(line.replace(/^\[\w+\] /, "").trim()));
    const wasmBinary = fromBase64(base64.default);
    const quit = (_: number, error: unknown): never => {
      throw error;
    };
    return factory.default({ wasmBinary, print, printErr: print, quit } satisfies ModuleOptions as never);
  };
  return async (use) => {
    starting ??= start();
    const module = await starting.catch((error) => {
      starting = undefined;
      checkAddressSpace(error);
      throw error;
    });
    complaints = [];
    try {
      const result = use(module);
      if (complaints.length > 0) throw new RangeError();
      return result;
    } catch (cause) {
      starting = undefined;
      throw new Error(complaints[0] ?? "its codec failed", { cause });
    }
  };
}
