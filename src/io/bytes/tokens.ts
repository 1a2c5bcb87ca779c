/* Planetary Computer's files need a token that lasts under an hour. */
import { quote, RasterbookError } from "../../errors.ts";
import { HttpError } from "../../host/network.ts";
import { type Reply, request } from "./request.ts";

/** A token is renewed this long before it runs out. */
const MARGIN_MS = 60_000;

interface Token {
  query: string;
  expires: number;
}

const tokens = new Map<string, Promise<Token>>();

async function fetchToken(service: string): Promise<Token> {
  const json = await new Response((await request(service, { cache: "no-store" })).body).json().catch(() => null);
  if (typeof json?.token !== "string") throw new RasterbookError("CatalogError", `${quote(service)} gave no token.`);
  return { query: json.token, expires: Date.parse(json["msft:expiry"]) };
}

/** `refused` is one that a server has turned down. Callers that find the same token stale share one renewal. */
async function tokenFrom(service: string, refused?: Token): Promise<Token> {
  const held = tokens.get(service);
  const token = await held?.catch(() => undefined);
  if (token && token !== refused && !(token.expires < Date.now() + MARGIN_MS)) return token;
  if (tokens.get(service) === held) tokens.set(service, fetchToken(service));
  return tokens.get(service) as Promise<Token>;
}

export async function signedRequest(
  url: string,
  service: string | undefined,
  init: RequestInit,
  name: string,
): Promise<Reply> {
  if (!service) return request(url, init, name);
  const send = ({ query }: Token): Promise<Reply> =>
    request(`${url}${url.includes("?") ? "&" : "?"}${query}`, init, name);
  const token = await tokenFrom(service);
  return send(token).catch(async (error) => {
    if (error instanceof HttpError && (error.status === 401 || error.status === 403))
      return send(await tokenFrom(service, token));
    throw error;
  });
}
