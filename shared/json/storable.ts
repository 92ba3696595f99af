/** Postgres stores neither NUL nor half a surrogate pair. Each becomes U+FFFD, so offsets into the text stay right. */
export function storableText(text: string): string {
  return text.toWellFormed().replaceAll('\0', '\uFFFD');
}
