/* What befell the scenes of one piece of work. Its signal stands for it, in a worker and on the main thread alike. */
import { keyOfRemark, type Remark } from "../catalog/remarks.ts";
import { RasterbookError } from "../errors.ts";

export interface Report {
  remarks: Map<string, Remark>;
  /** Whether any scene was read. */
  read: boolean;
  /** Set if a file lies elsewhere than the plan took it to. */
  misplaced?: boolean;
  /** Set if a file stores its values otherwise than the plan took it to. */
  miscoded?: boolean;
  /** Set if the work must stop as soon as it is flawed. */
  strict?: boolean;
  /** For strict work: throws if what was read does not hang together. */
  verify?(): void;
}

const reports = new WeakMap<AbortSignal, Report>();

export function reportOf(signal: AbortSignal): Report {
  if (!reports.has(signal)) reports.set(signal, { remarks: new Map(), read: false });
  return reports.get(signal) as Report;
}

export const remarksOf = (signal: AbortSignal): Remark[] => [...reportOf(signal).remarks.values()];

export function addRemarks(signal: AbortSignal, added: Iterable<Remark>): void {
  const { remarks } = reportOf(signal);
  for (const remark of added)
    if (remarks.get(keyOfRemark(remark))?.kind !== "failing") remarks.set(keyOfRemark(remark), remark);
}

export function addReport(signal: AbortSignal, { remarks, read, misplaced, miscoded }: Report): void {
  const report = reportOf(signal);
  addRemarks(signal, remarks.values());
  report.read ||= read;
  report.misplaced ||= misplaced;
  report.miscoded ||= miscoded;
}

export const failuresOf = (signal: AbortSignal): Remark[] => remarksOf(signal).filter(({ kind }) => kind === "failing");

/** Whether the results so far may lack a part of a scene. */
export const isFlawed = (signal: AbortSignal): boolean =>
  reportOf(signal).misplaced === true || failuresOf(signal).length > 0;

export function stopIfFlawed(signal: AbortSignal): void {
  if (!reportOf(signal).strict || !isFlawed(signal)) return;
  const [first] = failuresOf(signal);
  throw new RasterbookError("ReadError", first?.text ?? "A scene's file does not lie where its item says.");
}

/** Some scenes may be unreadable, but not all. */
export function errorIfNoneRead(signals: AbortSignal[]): RasterbookError | undefined {
  const first = signals.flatMap(remarksOf).find(({ kind }) => kind === "failing" || kind === "failed");
  return first && !signals.some((one) => reportOf(one).read) ? new RasterbookError("ReadError", first.text) : undefined;
}
