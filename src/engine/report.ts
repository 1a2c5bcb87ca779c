/* What befell the scenes of one piece of work. Its signal stands for it, in a worker and on the main thread alike. */

export interface Report {
  /** Why scenes were left out. */
  failures: Set<string>;
  /** Whether any scene was read. */
  read: boolean;
}

const reports = new WeakMap<AbortSignal, Report>();

export function reportOf(signal: AbortSignal): Report {
  if (!reports.has(signal)) reports.set(signal, { failures: new Set(), read: false });
  return reports.get(signal) as Report;
}

export function addReport(signal: AbortSignal, { failures, read }: Report): void {
  const report = reportOf(signal);
  for (const failure of failures) report.failures.add(failure);
  report.read ||= read;
}
