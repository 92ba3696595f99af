import type { Boundaries, PartPages } from '../../../shared/splitting/boundaries.ts';

/** What a bundle's page is. Seen so, no change can leave a page out unnoticed, or put it in two parts. */
export interface PageRole {
  role: 'starts' | 'continues' | 'left out';
  kind?: string | null;
}

export function rolesOf({ parts }: Boundaries, pages: number): PageRole[] {
  return Array.from({ length: pages }, (_, index) => {
    const part = parts.find(({ firstPage, lastPage }) => firstPage <= index + 1 && index + 1 <= lastPage);
    return { role: part ? (part.firstPage === index + 1 ? 'starts' : 'continues') : 'left out', kind: part?.kind };
  });
}

export function boundariesOf(roles: PageRole[], hasKinds: boolean): Boundaries {
  const [parts, leftOut]: [PartPages[], number[]] = [[], []];
  for (const [index, { role, kind = null }] of roles.entries()) {
    const [page, last] = [index + 1, parts.at(-1)];
    if (role === 'left out') leftOut.push(page);
    else if (role === 'continues' && last?.lastPage === page - 1) last.lastPage = page;
    else parts.push({ firstPage: page, lastPage: page, ...(hasKinds && { kind }) });
  }
  return { parts, ...(leftOut.length > 0 && { leftOut }) };
}

/** The part that starts at an index starts at its neighbour instead. */
export function withStartMoved(roles: PageRole[], from: number, to: number): PageRole[] {
  const { kind } = roles[from] as PageRole;
  return roles.with(from, { role: 'continues', kind: roles[from - 1]?.kind }).with(to, { role: 'starts', kind });
}
