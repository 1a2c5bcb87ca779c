declare module "virtual:gazetteer" {
  const table: string;
  export default table;
}

declare module "virtual:outlines" {
  const outlines: { world: number; rings: number[][] };
  export default outlines;
}

declare module "comlink/dist/esm/node-adapter.mjs" {
  export default function nodeEndpoint(port: object): import("comlink").Endpoint;
}
