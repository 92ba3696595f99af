// Runs one command after another, as dist/scripts/tercet.js runs one. See warm.ts.
const built = (path) => import(new URL(`../../dist/scripts/${path}`, import.meta.url));
const loaded = Promise.all([built('program.js'), built('terminal/main.js')]);

(await built('../shared/async/tracking.js')).claimProcess();

process.on('message', async ({ args, cwd, env, end }) => {
  const [{ runCommand }, { statusAfter }] = await loaded;
  process.chdir(cwd);
  for (const name of Object.keys(process.env)) delete process.env[name];
  // Workflows then run on this thread. A thread of their own would load Temporal's SDK anew for each command.
  Object.assign(process.env, env, { TEMPORAL_DEBUG: 'true' });
  const status = await runCommand(args).catch(statusAfter);
  for (const stream of [process.stdout, process.stderr]) stream.write(`${end}${status}\n`);
});
process.on('disconnect', () => process.exit());
