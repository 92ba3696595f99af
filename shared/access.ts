/** Each can do all that those before it can. */
export const ROLES = ['submit', 'review', 'admin'] as const;
export type Role = (typeof ROLES)[number];

/** Whoever has shown a token. */
export interface Caller {
  name: string;
  role: Role;
  /** Null for all. */
  pipelines: string[] | null;
}

export function hasRole(caller: Caller, role: Role): boolean {
  return ROLES.indexOf(caller.role) >= ROLES.indexOf(role);
}

export function mayUse({ pipelines }: Caller, pipeline: string): boolean {
  return pipelines === null || pipelines.includes(pipeline);
}

/** For what is recorded with the name of whoever asked for it. */
export interface Attribution {
  /** Default: the user of this machine. */
  by?: string;
}
