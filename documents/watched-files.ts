import { readdirSync, readFileSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { posix } from 'node:path';
import { groupBy } from '../shared/lists.ts';
import { findFiles, type InputFile, NoFiles } from './inputs.ts';
import { stampOf } from './source.ts';

/** What browsers and transfer programs call a file until it is whole. */
const UNFINISHED = /\.(part|partial|filepart|crdownload|download|tmp)$/i;
/** A program may keep a log open for good. */
const LONGEST_OPEN_MS = 60_000;

export interface WatchSettings {
  /** Such as the pipeline and the output. */
  ownFiles: string[];
  /** How long a file must have stayed as it is. */
  settleMs: number;
  /** A folder's files are one document, and so are ready together. */
  byFolder: boolean;
}

/**
 * Finds the files that are new or have changed, and are fully written. It compares listings, where the system's events
 * would miss network drives, and all that came while nobody listened.
 */
export class WatchedFiles {
  private seen = new Map<string, { stamp: string; since: number; isTaken: boolean }>();

  constructor(
    private readonly inputs: readonly string[],
    private readonly settings: WatchSettings,
  ) {}

  /** Each by itself, or with those of its folder. They are given again until `markTaken`. */
  async ready(): Promise<InputFile[][]> {
    const files = await this.list();
    const [now, before] = [Date.now(), this.seen];
    this.seen = new Map(
      files.map(({ path, rawPath }) => {
        const [stamp, known] = [stampAt(rawPath ?? path), before.get(path)];
        return [path, known?.stamp === stamp ? known : { stamp, since: now, isTaken: false }];
      }),
    );
    let open: Set<string> | undefined;
    const isWritten = ({ path }: InputFile): boolean => {
      const quietMs = now - (this.seen.get(path)?.since ?? now);
      if (quietMs < this.settings.settleMs) return false;
      open ??= filesOpenForWriting();
      return quietMs > LONGEST_OPEN_MS || !open.has(realPathOf(path));
    };
    const units = this.settings.byFolder
      ? [...groupBy(files, ({ path }) => posix.dirname(path)).values()]
      : files.map((file) => [file]);
    return units.filter((unit) => unit.some(({ path }) => !this.seen.get(path)?.isTaken) && unit.every(isWritten));
  }

  markTaken(files: InputFile[]): void {
    for (const { path } of files) Object.assign(this.seen.get(path) ?? {}, { isTaken: true });
  }

  private async list(): Promise<InputFile[]> {
    const files = new Map<string, InputFile>();
    for (const input of this.inputs) {
      const found = await findFiles([input], this.settings.ownFiles).catch((error: unknown) =>
        error instanceof NoFiles ? [] : Promise.reject(error),
      );
      for (const file of found) if (file.isNamed || !UNFINISHED.test(file.path)) files.set(file.path, file);
    }
    return [...files.values()];
  }
}

/** What cannot be looked at is taken once, and reading it says why. */
function stampAt(path: string | Buffer): string {
  return unlessItFails(() => stampOf(statSync(path))) ?? '';
}

function realPathOf(path: string): string {
  return unlessItFails(() => realpathSync.native(path)) ?? path;
}

/** Only Linux tells, and only of the processes that this one may look into. */
function filesOpenForWriting(): Set<string> {
  const paths = new Set<string>();
  for (const pid of unlessItFails(() => readdirSync('/proc').filter(Number)) ?? []) {
    for (const descriptor of unlessItFails(() => readdirSync(`/proc/${pid}/fd`)) ?? []) {
      const path = unlessItFails(() => readlinkSync(`/proc/${pid}/fd/${descriptor}`));
      const facts =
        path?.startsWith('/') && unlessItFails(() => readFileSync(`/proc/${pid}/fdinfo/${descriptor}`, 'latin1'));
      // The last octal digit of the flags is the access mode.
      if (path && facts && /^flags:\s*\d*[12]$/m.test(facts)) paths.add(path);
    }
  }
  return paths;
}

function unlessItFails<Value>(look: () => Value): Value | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}
