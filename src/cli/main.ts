#!/usr/bin/env node
import { applications } from "../applications/run.ts";
import { messageOf } from "../errors.ts";
import { runApplication } from "./application.ts";
import { generalHelp } from "./help.ts";
import { say } from "./terminal.ts";

async function main([command, ...words]: string[]): Promise<void> {
  if (command === undefined || /^(--?help|-h|help)$/.test(command)) console.log(generalHelp(applications.values()));
  else if (command === "serve") await (await import("./serve-command.ts")).runServer(words);
  else await runApplication(command, words);
}

// A reader such as `head` may close the pipe early.
process.stdout.on("error", () => process.exit());

main(process.argv.slice(2)).catch((error) => {
  say(`rasterbook: ${messageOf(error)}`);
  process.exitCode = error?.name === "AbortError" ? 130 : 1;
});
