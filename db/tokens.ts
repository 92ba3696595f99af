import type { Role } from '../shared/access.ts';
import type { Sql } from './database.ts';

export interface TokenEntry {
  name: string;
  role: Role;
  /** Null for all. */
  pipelines: string[] | null;
  createdAt: Date;
  revokedAt: Date | null;
}

const ENTRY = 'name, role, pipelines, created_at AS "createdAt", revoked_at AS "revokedAt"';

/** False if a token in force has the name. */
export async function insertToken(
  sql: Sql,
  digest: string,
  { name, role, pipelines }: Pick<TokenEntry, 'name' | 'role' | 'pipelines'>,
): Promise<boolean> {
  const text = `INSERT INTO tercet.tokens (digest, name, role, pipelines) VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING RETURNING name`;
  return (await sql.query(text, [digest, name, role, pipelines])).length > 0;
}

export function listTokens(sql: Sql): Promise<TokenEntry[]> {
  return sql.query(`SELECT ${ENTRY} FROM tercet.tokens ORDER BY created_at`);
}

export async function revokeToken(sql: Sql, name: string): Promise<boolean> {
  const text = 'UPDATE tercet.tokens SET revoked_at = now() WHERE name = $1 AND revoked_at IS NULL RETURNING name';
  return (await sql.query(text, [name])).length > 0;
}

/** For each digest, its token if that is in force. */
export async function findTokens(sql: Sql, digests: string[]): Promise<(TokenEntry | undefined)[]> {
  const text = `SELECT digest, ${ENTRY} FROM tercet.tokens WHERE digest = ANY ($1) AND revoked_at IS NULL`;
  const found = await sql.query<TokenEntry & { digest: string }>(text, [digests]);
  const byDigest = new Map(found.map(({ digest, ...entry }) => [digest, entry]));
  return digests.map((digest) => byDigest.get(digest));
}
