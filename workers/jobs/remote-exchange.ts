/* An exchange whose contents stay with the main thread, for a join in a worker. */
import { transfer } from "comlink";
import type { Exchange } from "../../src/kernels/exchange.ts";
import { buffersIn } from "../../src/runtime/cache.ts";

export type ExchangeFrame = Pick<Exchange, "tiling" | "room" | "sizes">;
export type ExchangeService = Omit<Exchange, keyof ExchangeFrame>;

export function remoteExchange(service: ExchangeService, frame: ExchangeFrame, signal: AbortSignal): Exchange {
  const given = <T>(value: T): T => transfer(value, [...buffersIn(value)]);
  const unlessAborted = <T>(value: T): T => {
    signal.throwIfAborted();
    return value;
  };
  return {
    ...frame,
    summaries: (indices) => service.summaries(indices).then(unlessAborted),
    answer: (indices, replies) => service.answer(indices, given(replies)),
    put: (key, value) => service.put(key, given(value)),
    take: <T>(key: string) => service.take<T>(key).then(unlessAborted),
  };
}
