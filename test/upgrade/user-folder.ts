import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { AnthropicBatch } from '../simulator/anthropic/batch.ts';
import { OpenAiBatch } from '../simulator/openai/batch.ts';
import { openai } from '../simulator/openai/dialect.ts';
import { Simulator } from '../simulator/simulator.ts';
import { environmentWith, SHORT_LIVED } from '../support/programs.ts';
import { reply } from './jobs.ts';

/** A call's cache key covers its URL, so the provider must stay where it was when the release ran. */
const PROVIDER_PORT = 19_411;

export const startProvider = () => new Simulator({ reply }).listen(PROVIDER_PORT);

/** What a provider still holds while its user upgrades, as JSON. */
export function heldBy({ batches, files }) {
  const open = batches.filter(({ ended }) => !ended);
  return {
    files: [...files.values()],
    batches: open.map(({ provider, id, requests, input, creation }) => ({ provider, id, requests, input, creation })),
  };
}

export function restoreTo(simulator, { files, batches }) {
  for (const file of files) simulator.files.set(file.id, file);
  for (const { provider, id, requests, input, creation } of batches) {
    const batch =
      provider === 'openai'
        ? new OpenAiBatch(input, creation, simulator.files, simulator, {}, openai)
        : new AnthropicBatch(requests, simulator, { headers: {}, url: new URL(simulator.anthropicUrl) });
    simulator.batches.push(Object.assign(batch, { id, resultsUrl: batch.resultsUrl?.replace(batch.id, id) }));
  }
}

/** The commands of the tercet that is built in `root`, in a folder with servers of its own. */
export function commandsIn(folder, root, simulator) {
  const env = environmentWith({
    OPENAI_API_KEY: 'key',
    OPENAI_BASE_URL: simulator.openaiUrl,
    ANTHROPIC_API_KEY: 'key',
    ANTHROPIC_BASE_URL: simulator.anthropicUrl,
  });
  const running = new Map();

  function start(...args) {
    const program = [...SHORT_LIVED, join(root, 'dist/scripts/tercet.js')];
    const child = spawn(process.execPath, [...program, ...args], { cwd: folder, env });
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (output[name] += text));
    const ended = once(child, 'close').then(([status]) => {
      running.delete(child);
      return { status, ...output };
    });
    running.set(child, ended);
    return { child, output, ended };
  }

  const tercet = (...args) => start(...args).ended;
  const printed = async (...args) => {
    const { stdout, stderr } = await tercet(...args);
    if (!stdout) throw new Error(`tercet ${args.join(' ')} printed nothing: ${stderr}`);
    return stdout.trim();
  };
  return {
    start,
    tercet,
    json: async (...args) => JSON.parse(await printed(...args, '--json')),
    lines: async (...args) => (await printed(...args)).split('\n').map((line) => JSON.parse(line)),
    async stop() {
      await Promise.all([...running].map(([child, ended]) => child.kill('SIGKILL') && ended));
      await tercet('stop');
    },
  };
}
