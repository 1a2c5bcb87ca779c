import type { InitSqlJsStatic } from "sql.js";
import { checkAddressSpace } from "../../errors.ts";
import { fromBase64 } from "../codecs/wasm.ts";

export const identifier = (name: string): string => `"${name.replaceAll('"', '""')}"`;

let starting: ReturnType<InitSqlJsStatic> | undefined;

async function startSqlite(): ReturnType<InitSqlJsStatic> {
  const [script, wasm] = await Promise.all([
    import("sql.js/dist/sql-wasm-browser.js"),
    import("base64:sql.js/dist/sql-wasm-browser.wasm"),
  ]);
  return script.default({ wasmBinary: fromBase64(wasm.default).buffer as ArrayBuffer }).catch((error) => {
    checkAddressSpace(error);
    throw error;
  });
}

export const loadSqlite = (): ReturnType<InitSqlJsStatic> => (starting ??= startSqlite());
