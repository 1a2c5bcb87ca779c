/*
 * Measurements and exports use a scene whole, or not at all. An attempt stops at the first scene that fails, or that is
 * not as its item says, and the work starts again from the plan. Caches go by the plan, so nothing of that scene is left.
 */

import { type Remark, sceneWarnings } from "../../catalog/remarks.ts";
import { type Chain, type Checks, withChecks } from "../../chain/chain.ts";
import { type Bounds, COORDINATE_ORDER, seemsSwapped } from "../../crs/bounds.ts";
import { addRemarks, errorIfNoneRead, failuresOf, remarksOf, reportOf, stopIfFlawed } from "../../messages/report.ts";
import { log } from "../../runtime/log.ts";
import { remarksIn, type Stage, sceneBounds, sourceOf, sourceWarnings } from "../plan/plan.ts";
import { watchVersions } from "../sources/scene-files.ts";
import { asTask } from "./activity.ts";
import { clusters } from "./cluster.ts";

export interface Attempt {
  /** To be planned in place of the one that was given. */
  chain: Chain;
  signal: AbortSignal;
  onProgress(share: number): void;
  /** To be called with the plan, and the box that the work covers if that is not all of the source. */
  begin(stage: Stage, box?: Bounds | null): void;
}

export interface Done<T> {
  result: T;
  remarks: Remark[];
  /** Of the files that were read. */
  fileWarnings: string[];
  /** Set if the place that was asked for has nothing, but would with its coordinates the other way round. */
  swapped: boolean;
}

const SWAPPED = `The source has nothing there, but has with latitude and longitude swapped. ${COORDINATE_ORDER}`;

export interface WorkOptions {
  signal?: AbortSignal;
  onProgress?(share: number): void;
}

export function onWholeScenes<T>(
  label: string,
  chain: Chain,
  options: WorkOptions & { checks: Checks },
  work: (attempt: Attempt) => Promise<T>,
): Promise<Done<T>> {
  const cluster = options.signal && clusters.get(options.signal);
  return asTask(label, options, async (task, onProgress) => {
    for (let { checks } = options; ; ) {
      const controller = new AbortController();
      const { signal } = controller;
      const follow = (): void => controller.abort(task.reason);
      task.addEventListener("abort", follow);
      if (cluster) clusters.set(signal, cluster);
      const report = Object.assign(reportOf(signal), { strict: true });
      let fileWarnings: string[] = [];
      let swapped = false;
      function begin(stage: Stage, box?: Bounds | null): void {
        fileWarnings = sourceWarnings(stage);
        swapped = Boolean(box && !sourceOf(stage).unplaced && seemsSwapped(box, sceneBounds(stage)));
        addRemarks(signal, remarksIn(stage, box ?? undefined));
        stopIfFlawed(signal);
      }
      try {
        watchVersions(signal);
        const result = await work({ chain: withChecks(chain, checks), signal, onProgress, begin });
        return { result, remarks: remarksOf(signal), fileWarnings, swapped };
      } catch (error) {
        const next = task.aborted ? undefined : nextChecks(checks, signal);
        if (!next) throw error;
        controller.abort();
        checks = next;
      } finally {
        report.verify = undefined;
        task.removeEventListener("abort", follow);
      }
    }
  });
}

/** Nothing if another attempt would fare no better. */
function nextChecks(checks: Checks, signal: AbortSignal): Checks | undefined {
  const { misplaced, miscoded } = reportOf(signal);
  if ((misplaced && !checks.all) || (miscoded && !checks.wide))
    return { ...checks, all: true, wide: checks.wide || miscoded };
  const { failed = [] } = checks;
  const more = failuresOf(signal).filter(({ key }) => !failed.some((known) => known.key === key));
  // After a second failure, opening all the files finds most of the others at once.
  return more.length > 0
    ? { ...checks, all: checks.all || failed.length > 0, failed: [...failed, ...more] }
    : undefined;
}

/** To be called before a result is handed over. */
export function checkWhole(signal: AbortSignal): void {
  reportOf(signal).verify?.();
  stopIfFlawed(signal);
  const error = errorIfNoneRead([signal]);
  if (error) throw error;
}

/** Work that runs under one of these signals tells its listener of the scenes, and not the console. */
export const listeners = new WeakMap<AbortSignal, (remarks: Remark[]) => void>();

/** Tells the user of the scenes, and returns all the warnings. */
export function tell({ remarks, fileWarnings, swapped }: Done<unknown>, { signal }: WorkOptions): string[] {
  const [warnings, listener] = [sceneWarnings(remarks), signal && listeners.get(signal)];
  if (listener) listener(remarks);
  else for (const warning of warnings) log("WARNING", warning);
  if (swapped) log("WARNING", SWAPPED);
  return [...fileWarnings, ...warnings, ...(swapped ? [SWAPPED] : [])];
}

export const withWarnings = <T extends object>(result: T, warnings: string[]): T & { warnings?: string[] } =>
  warnings.length > 0 ? { ...result, warnings } : result;
