#!/usr/bin/env node
import { pool } from "../engine/workers.ts";
import { messageOf } from "../errors.ts";
import { logger } from "../io/log.ts";
import { say } from "./terminal.ts";

async function main([command = "help", ...words]: string[]): Promise<void> {
  if (command === "serve") return (await import("./serve-command.ts")).runServer(words);
  if (command === "module") return (await import("./module-command.ts")).runModuleCommand(words);
  // The workers load while this thread does.
  if (words.length > 1) pool.warm();
  await (await import("./application.ts")).runApplication(command, words);
}

logger.write = (level, message) => say(level === "WARNING" ? `Warning: ${message}` : message);

// A reader such as `head` may close the pipe early.
process.stdout.on("error", () => process.exit());

main(process.argv.slice(2)).catch((error) => {
  say(`rasterbook: ${messageOf(error)}`);
  process.exitCode = error?.name === "AbortError" ? 130 : 1;
});
