/* Messages for the user that are not errors. `settings.logLevel` says which of them show. */
import { environmentFaults, LOG_LEVELS, type LogLevel, settings } from "./settings.ts";

/** The command line sets its own. */
export const logger = {
  write: (level: LogLevel, message: string): void => (level === "WARNING" ? console.warn : console.debug)(message),
};

export function log(level: "DEBUG" | "INFO" | "WARNING", message: string): void {
  if (LOG_LEVELS.indexOf(level) >= LOG_LEVELS.indexOf(settings.logLevel)) logger.write(level, message);
}

/** Says them once. */
export function logEnvironmentFaults(): void {
  for (const fault of environmentFaults.splice(0)) log("WARNING", fault);
}
