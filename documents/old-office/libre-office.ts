import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';

const USUAL_PLACES = [
  '/Applications/LibreOffice.app/Contents/MacOS/soffice',
  'C:\\Program Files\\LibreOffice\\program\\soffice.com',
];
/** No macro runs, and no link is updated. */
const SETTINGS = [
  ['Common/Security/Scripting', 'MacroSecurityLevel', 3],
  ['Common/Security/Scripting', 'DisableMacrosExecution', true],
  ['Common/Security/Scripting', 'DisableActiveContent', true],
  ['Common/Security/Scripting', 'BlockUntrustedRefererLinks', true],
  ['Calc/Content/Update', 'Link', 1],
];
/** It fetches linked pictures in spite of those, so it is left without its providers of HTTP, WebDAV, FTP, CMIS and GIO. */
const PROVIDERS =
  "/org.openoffice.ucb.Configuration/ContentProviders/*['Local']/SecondaryKeys/*['Office']/ProviderData";
const REMOTE_PROVIDERS = ['3', '4', '4a', '12', '12a', '12b', '6', '43', '999'];
/** Its input ends when this process does, even by SIGKILL. It then ends the last process that it was told of. */
const GUARD = 'while read -r id; do last=$id; done; [ -n "$last" ] && kill -s KILL -- "-$last" && sleep 1; rm -rf "$1"';
/** Tells the guard of itself before it becomes the program, so that there is no moment at which it could be missed. */
const GUARDED = 'echo $$; exec "$0" "$@" >/dev/null';

let workplace: { folder: string; guard: ChildProcess } | undefined;

/** The program that TERCET_LIBREOFFICE_PATH names, or else an installed one. */
export function findLibreOffice(): string | undefined {
  const { TERCET_LIBREOFFICE_PATH: named, PATH = '' } = process.env;
  if (named === 'none') return undefined;
  if (named && !existsSync(named))
    throw new Error(`TERCET_LIBREOFFICE_PATH names ${named}, which does not exist. Give the path of soffice`);
  const folders = PATH.split(delimiter).filter(Boolean);
  const onPath = ['soffice', 'libreoffice'].flatMap((name) => folders.map((folder) => join(folder, name)));
  return named || [...onPath, ...USUAL_PLACES].find(existsSync);
}

/** One file at a time, as a parser process reads them. That process's time limit holds for LibreOffice too. */
export async function converted(program: string, bytes: Buffer, from: string, to: string): Promise<Buffer> {
  workplace ??= newWorkplace();
  const { folder, guard } = workplace;
  const files = await mkdtemp(join(folder, 'files-'));
  try {
    const file = join(files, `file.${from}`);
    await writeFile(file, bytes);
    const profile = `-env:UserInstallation=${pathToFileURL(join(folder, 'profile'))}`;
    const parameters = [profile, '--headless', '--norestore', '--convert-to', to, '--outdir', files, file];
    // Otherwise the machine's language would decide how dates and numbers are written.
    const env = { ...process.env, TMPDIR: files, LC_ALL: 'en_US.UTF-8' };
    const office =
      process.platform === 'win32'
        ? spawn(program, parameters, { env, stdio: 'ignore' })
        : spawn('/bin/sh', ['-c', GUARDED, program, ...parameters], {
            env,
            stdio: ['ignore', guard.stdin, 'ignore'],
            detached: true,
          });
    await once(office, 'exit');
    guard.stdin?.write('\n');
    return await readFile(join(files, `file.${to}`)).catch(() => {
      throw new Error(
        `LibreOffice could not convert it. It may be corrupt or have a password. Save a copy as ${to.toUpperCase()}`,
      );
    });
  } finally {
    await rm(files, { recursive: true, force: true });
  }
}

/** A profile takes seconds to make, so a process keeps its own for as long as it lives. */
function newWorkplace(): NonNullable<typeof workplace> {
  const folder = mkdtempSync(join(tmpdir(), 'tercet-office-'));
  const guard = spawn('/bin/sh', ['-c', GUARD, 'sh', folder], { stdio: ['pipe', 'ignore', 'ignore'], detached: true });
  guard.on('error', () => {}).unref();
  guard.stdin?.on('error', () => {});
  const items = SETTINGS.map(
    ([path, name, value]) =>
      `<item oor:path="/org.openoffice.Office.${path}"><prop oor:name="${name}" oor:op="fuse"><value>${value}</value></prop></item>`,
  );
  for (const id of REMOTE_PROVIDERS)
    items.push(`<item oor:path="${PROVIDERS}"><node oor:name="Provider${id}" oor:op="remove"/></item>`);
  mkdirSync(join(folder, 'profile', 'user'), { recursive: true });
  writeFileSync(
    join(folder, 'profile', 'user', 'registrymodifications.xcu'),
    `<?xml version="1.0"?><oor:items xmlns:oor="http://openoffice.org/2001/registry">${items.join('')}</oor:items>`,
  );
  return { folder, guard };
}
