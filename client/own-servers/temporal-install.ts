import { existsSync } from 'node:fs';
import { chmod, mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, TercetError } from '../../shared/errors.ts';
import { withLock } from './lock.ts';
import { condaForgeDownload, condaInstall, officialRelease, type Source } from './temporal-sources.ts';
import { cachedProgram, VERSION } from './temporal-versions.ts';

type Notify = (message: string) => void;

/** Fetches Temporal's program into the cache, where it appears whole or not at all, and resolves to its path. */
export async function installTemporal(cache: string, notify: Notify): Promise<string> {
  const sources = [officialRelease(), condaInstall(), condaForgeDownload()];
  const workFolder = await createWorkFolder(cache);
  try {
    return await withLock(cachedProgram(cache, VERSION), async () => {
      const fetchedMeanwhile = sources.map(({ version }) => cachedProgram(cache, version)).find(existsSync);
      if (fetchedMeanwhile) return fetchedMeanwhile;
      const { program, version } = await fetchFromAny(sources, workFolder, notify);
      const destination = cachedProgram(cache, version);
      await chmod(program, 0o755);
      await rename(program, destination);
      notify(`Temporal ${version} is kept at ${destination}.`);
      return destination;
    });
  } finally {
    await rm(workFolder, { recursive: true, force: true });
  }
}

async function createWorkFolder(cache: string): Promise<string> {
  try {
    await mkdir(cache, { recursive: true });
    return await mkdtemp(join(cache, 'part-'));
  } catch (cause) {
    throw new TercetError(
      'server',
      `Temporal cannot be fetched into ${cache} (${messageOf(cause)}): set XDG_CACHE_HOME to a folder that you can write.`,
      { cause },
    );
  }
}

async function fetchFromAny(
  sources: Source[],
  folder: string,
  notify: Notify,
): Promise<{ program: string; version: string }> {
  const failures: string[] = [];
  for (const { name, version, description, fetchInto } of sources) {
    const lastFailure = failures.length > 0 ? `That failed (${failures.at(-1)}). ` : '';
    notify(`${lastFailure}Fetching Temporal ${version} from ${description}.`);
    try {
      return { program: await fetchInto(folder), version };
    } catch (error) {
      failures.push(`${name}: ${messageOf(error)}`);
    }
  }
  throw new TercetError(
    'server',
    `Temporal could not be fetched (${failures.join('; ')}): put its \`temporal\` program on PATH, or set TERCET_TEMPORAL_PATH or TEMPORAL_ADDRESS.`,
  );
}
