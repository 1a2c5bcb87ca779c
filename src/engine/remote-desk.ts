/* A desk whose contents stay with the main thread, for a join in a worker. */
import { transfer } from "comlink";
import { buffersIn } from "../io/cache.ts";
import type { Desk } from "../kernels/desk.ts";

export type DeskFrame = Pick<Desk, "tiling" | "room" | "sizes">;
export type DeskService = Omit<Desk, keyof DeskFrame>;

export function remoteDesk(service: DeskService, frame: DeskFrame, signal: AbortSignal): Desk {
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
