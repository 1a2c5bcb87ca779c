import type { Environment } from "./environment.ts";

export const environment: Environment = {
  variables: {},
  offline: !/^(0|false)$/.test(new URLSearchParams(location.search).get("offline") ?? "0"),
};
