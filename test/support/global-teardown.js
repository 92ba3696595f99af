import { readdirSync, rmSync } from 'node:fs';

export default async function teardown() {
  const home = process.env.TERCET_TEST_HOME;
  if (readdirSync(home).length > 0) {
    // Jest does not compile ES modules here. Tests that start servers need the build anyway, for the supervisor.
    const { stopServers } = await import('../../dist/client/own-servers/acquire.js');
    await stopServers(home);
  }
  rmSync(home, { recursive: true, force: true, maxRetries: 3 });
}
