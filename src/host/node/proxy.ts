/* Requests through the proxies that the environment names, as curl reads it. Node's own fetch heeds none. */
import { BlockList, isIP } from "node:net";
import { Agent, type Dispatcher, fetch, ProxyAgent } from "undici";
import { messageOf } from "../../errors.ts";
import { settings } from "../../runtime/settings.ts";
import { HttpError, isNearby } from "../network.ts";

const variable = (name: string): string => (process.env[name.toLowerCase()] || process.env[name] || "").trim();

const bare = (hostname: string): string => hostname.replace(/^\[|\]$|\.$/g, "");

function isInSubnet(address: string, network: string, prefix: number): boolean {
  const family = isIP(network) === 4 ? "ipv4" : "ipv6";
  if (isIP(address) !== isIP(network) || prefix > (family === "ipv4" ? 32 : 128)) return false;
  const subnet = new BlockList();
  subnet.addSubnet(network, prefix, family);
  return subnet.check(address, family);
}

/** NO_PROXY lists domains, addresses and subnets, each with a port or without. */
export function isExempt({ hostname, port, protocol }: URL, list: string): boolean {
  const name = bare(hostname);
  return list.split(/[\s,]+/).some((entry) => {
    const [, where = entry, only] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
    if (only && only !== (port || (protocol === "https:" ? "443" : "80"))) return false;
    const [given, prefix] = where.toLowerCase().split("/");
    const domain = bare(given).replace(/^\*?\./, "");
    if (isIP(domain)) return isInSubnet(name, domain, /^\d+$/.test(prefix) ? +prefix : isIP(domain) === 4 ? 32 : 128);
    return domain === "*" || (domain !== "" && `.${name}`.endsWith(`.${domain}`));
  });
}

function proxyFor(url: URL): URL | undefined {
  const name = url.protocol === "https:" ? "HTTPS_PROXY" : "HTTP_PROXY";
  const given = variable(name);
  if (!given || !/^https?:$/.test(url.protocol) || isExempt(url, variable("NO_PROXY"))) return undefined;
  const address = given.includes("://") ? given : `http://${given}`;
  // The value is not shown: it may hold a password.
  if (!/^https?:/i.test(address) || !URL.canParse(address))
    throw new HttpError(url.href, `${name} must be an address such as http://proxy:3128`);
  const proxy = new URL(address);
  // Offline, nothing leaves this machine.
  return settings.offline && !isNearby(proxy) ? undefined : proxy;
}

const agents = new Map<string | undefined, Dispatcher>();

/** It follows no redirect, because the next address may take another way. */
export async function fetchByProxy(url: URL, init: RequestInit): Promise<Response> {
  const proxy = proxyFor(url);
  // Most proxies allow a tunnel to the port of HTTPS only.
  const dispatcher =
    agents.get(proxy?.href) ?? (proxy ? new ProxyAgent({ uri: proxy.href, proxyTunnel: false }) : new Agent());
  agents.set(proxy?.href, dispatcher);
  try {
    return (await fetch(url, { ...(init as object), redirect: "manual", dispatcher })) as unknown as Response;
  } catch (error) {
    if (!proxy) throw error;
    let cause = error as Error;
    while (cause.cause instanceof Error) cause = cause.cause;
    throw new Error(`through the proxy ${proxy.host}: ${messageOf(cause)}`);
  }
}
