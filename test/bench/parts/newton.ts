/** Gauss-Jordan elimination, of rows that end with their right side. The matrix is positive definite, so no pivot is zero. */
export function solve(rows: number[][]): number[] {
  for (const [at, pivot] of rows.entries()) {
    for (const row of rows) if (row !== pivot) addMultiple(row, pivot, -(row[at] ?? 0) / (pivot[at] ?? 1));
  }
  return rows.map((row, at) => (row.at(-1) ?? 0) / (row[at] ?? 1));
}

export function addMultiple(row: number[], other: number[], factor: number): void {
  const length = factor === 0 ? 0 : Math.min(row.length, other.length);
  for (let at = 0; at < length; at++) row[at] += factor * other[at];
}
