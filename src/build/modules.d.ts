declare module "virtual:gazetteer" {
  const table: string;
  export default table;
}

declare module "virtual:outlines" {
  const outlines: { world: number; box: number[]; load(): Promise<{ default: number[][] }> }[];
  export default outlines;
}

declare module "comlink/dist/esm/node-adapter.mjs" {
  export default function nodeEndpoint(port: object): import("comlink").Endpoint;
}

declare module "base64:*" {
  const base64: string;
  export default base64;
}

declare module "@cornerstonejs/codec-openjpeg/decodewasmjs" {
  interface Decoder {
    getEncodedBuffer(length: number): Uint8Array;
    decodeSubResolution(level: number, layer: number): void;
    getDecodedBuffer(): Uint8Array;
    delete(): void;
  }
  export default function start(options: object): Promise<{ J2KDecoder: new () => Decoder }>;
}

declare module "lerc" {
  const lerc: {
    decode(
      blob: ArrayBuffer,
      options: object,
    ): { pixels: (Uint8Array | Float32Array | Float64Array)[]; mask?: Uint8Array | null; dimCount: number };
  };
  export default lerc;
}

declare module "sql.js/dist/sql-wasm-browser.js" {
  const start: import("sql.js").InitSqlJsStatic;
  export default start;
}

declare module "virtual:kernels*" {
  const hex: string;
  export default hex;
}
