export type Environment = Readonly<Record<string, string | undefined>>;

const VARIABLE = /\$(\$?)\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g;

/** Fills in `${VAR}` and `${VAR:-default}`. `$${VAR}` stands for the text `${VAR}`. */
export function fillVariables(text: string, env: Environment, onMissing: (problem: string) => void): string {
  return text.replace(VARIABLE, (written, escaped: string, name: string, fallback: string | undefined) => {
    if (escaped) return written.slice(1);
    const value = fallback === undefined ? env[name] : env[name] || fallback;
    if (value === undefined) {
      onMissing(`${name} is not set. Set it in the environment or in .env, or write \${${name}:-a default}.`);
    }
    return value ?? '';
  });
}
