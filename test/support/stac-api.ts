import { json } from "node:stream/consumers";
import { serveLogged } from "./server.ts";

const HOLDS = {
  lt: (a, b) => a < b,
  lte: (a, b) => a <= b,
  eq: (a, b) => a === b,
  neq: (a, b) => a !== b,
  gte: (a, b) => a >= b,
  gt: (a, b) => a > b,
};
const CQL = { "<": "lt", "<=": "lte", "=": "eq", "<>": "neq", ">=": "gte", ">": "gt" };

function fromAddress({ searchParams }) {
  const given = Object.fromEntries(searchParams);
  const list = (name) => given[name]?.split(",");
  const sortby = list("sortby")?.map((key) => ({ field: key.slice(1), direction: key[0] === "-" ? "desc" : "asc" }));
  const [query, filter] = ["query", "filter"].map((name) => given[name] && JSON.parse(given[name]));
  return {
    ...given,
    collections: list("collections"),
    ids: list("ids"),
    bbox: list("bbox")?.map(Number),
    sortby,
    query,
    filter,
  };
}

function search(items, { collections, ids, bbox, datetime, query = {}, filter, sortby }) {
  const [from, to] = datetime?.split("/").map(Date.parse) ?? [];
  const tests = [
    ...Object.entries(query).flatMap(([name, all]) => Object.entries(all).map(([op, value]) => [name, op, value])),
    ...(filter?.op === "and" ? filter.args : filter ? [filter] : []).map(({ op, args }) => [
      args[0].property,
      CQL[op],
      args[1],
    ]),
  ];
  const kept = items.filter(
    ({ id, collection, bbox: own, properties }) =>
      collections.includes(collection) &&
      (!ids || ids.includes(id)) &&
      (!bbox || (own[0] <= bbox[2] && own[2] >= bbox[0] && own[1] <= bbox[3] && own[3] >= bbox[1])) &&
      (!datetime || (Date.parse(properties.datetime) >= from && Date.parse(properties.datetime) <= to)) &&
      tests.every(([name, op, value]) => HOLDS[op](properties[name], value)),
  );
  const key = ({ properties }) => properties[sortby[0].field.replace("properties.", "")];
  return sortby
    ? kept.sort((a, b) => (key(a) < key(b) ? -1 : +(key(a) > key(b))) * (sortby[0].direction === "asc" ? 1 : -1))
    : kept;
}

/**
 * A STAC API at /api/stac/v1 over some items, whose files are in `folder`. `extensions` are those that it declares;
 * with `honours: "no"` it ignores them, and with `"refuses"` it answers them with a 400. `searches` logs what it was asked.
 */
export async function serveStac(
  folder,
  items,
  { method = "POST", extensions = [], honours = "yes", merge = false, pageSize = 3, id = "test", intercept } = {},
) {
  const searches = [];
  const { url, log } = await serveLogged(folder, async (request, response) => {
    const address = new URL(request.url, url);
    const reply = (body, status = 200) =>
      response
        .writeHead(status, { "Content-Type": "application/json", "Access-Control-Allow-Headers": "*" })
        .end(JSON.stringify(body));
    if (request.method === "OPTIONS") return reply({});
    if (await intercept?.(request, response)) return true;
    const endpoint = `${url}api/stac/v1/search`;
    if (address.pathname === "/api/stac/v1") {
      const conformsTo = ["item-search", ...extensions].map((name) => `https://api.stacspec.org/v1.0.0/${name}`);
      return reply({ type: "Catalog", id, conformsTo, links: [{ rel: "search", href: endpoint, method }] });
    }
    if (address.pathname !== "/api/stac/v1/search") return false;
    const asked = method === "POST" ? await json(request) : fromAddress(address);
    searches.push(asked);
    const { query, filter, sortby, ...plain } = asked;
    if (honours === "refuses" && (query || filter || sortby)) return reply({ description: "not sortable" }, 400);
    const found = search(items, honours === "yes" ? asked : plain);
    const start = Number(asked.token ?? 0);
    const token = start + Math.min(pageSize, Number(asked.limit));
    address.searchParams.set("token", token);
    const next =
      method === "GET"
        ? { href: address.href }
        : { href: endpoint, method, merge, body: merge ? { token } : { ...asked, token } };
    const features = found
      .slice(start, token)
      .map((item) => ({ ...item, links: [{ rel: "self", href: `${url}${item.id}.json` }] }));
    return reply({
      type: "FeatureCollection",
      numberMatched: found.length,
      features,
      links: token < found.length ? [{ rel: "next", ...next }] : [],
    });
  });
  return { catalog: `${url}api/stac/v1`, url, log, searches };
}
