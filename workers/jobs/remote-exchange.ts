import type { Exchange } from "../../src/kernels/exchange.ts";
import { moving } from "../../src/runtime/outcome.ts";

export type ExchangeFrame = Pick<Exchange, "tiling" | "room" | "sizes">;
export type ExchangeService = Omit<Exchange, keyof ExchangeFrame>;

export function remoteExchange(service: ExchangeService, frame: ExchangeFrame, signal: AbortSignal): Exchange {
  const unlessAborted = <T>(value: T): T => {
    signal.throwIfAborted();
    return value;
  };
  return {
    ...frame,
    summaries: (indices) => service.summaries(indices).then(unlessAborted),
    answer: (indices, replies) => service.answer(indices, moving(replies)),
    put: (key, value) => service.put(key, moving(value)),
    peek: <T>(key: string) => service.peek<T>(key).then(unlessAborted),
    take: <T>(key: string) => service.take<T>(key).then(unlessAborted),
  };
}
