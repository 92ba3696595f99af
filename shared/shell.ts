/** For a command that users may paste into a shell. */
export function quoted(argument: string): string {
  return /^[\p{L}\p{N}_.:@/-]+$/u.test(argument) ? argument : `'${argument.replaceAll("'", `'\\''`)}'`;
}
