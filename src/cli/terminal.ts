/* Messages and the progress bar, on standard error. */
const BAR_WIDTH = 30;
const { stderr } = process;
let bar = "";

export function clearProgress(): void {
  if (bar) stderr.write(stderr.isTTY ? "\r\x1b[K" : "\n");
  bar = "";
}

export function showProgress(label: string, share: number): void {
  const filled = Math.round(share * BAR_WIDTH);
  const next = `${label} [${"#".repeat(filled)}${" ".repeat(BAR_WIDTH - filled)}] ${Math.floor(100 * share)}%`;
  if (next !== bar) stderr.write(`\r${next}`);
  bar = next;
}

/** Text from a file must not steer the terminal. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n\t]/gu, "\uFFFD");

export function say(message: string): void {
  clearProgress();
  stderr.write(`${printable(message)}\n`);
}
