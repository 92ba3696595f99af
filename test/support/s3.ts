import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { AwsClient } from 'aws4fetch';
import { choosePort } from '../../client/own-servers/ports.ts';
import { afterTest, folderWith } from './project.ts';
import { until } from './until.ts';

/** SeaweedFS, which conda-forge has. */
const WEED = process.env.WEED ?? 'weed';
export const hasS3 = spawnSync(WEED, ['version']).status === 0;

/** A real S3 server with one bucket, and the settings that lead tercet to it. */
export async function startS3() {
  const { folder, write } = folderWith();
  const [accessKeyId, secretAccessKey] = ['tercet', 'a-secret-for-tests'];
  const identity = {
    name: 'tercet',
    credentials: [{ accessKey: accessKeyId, secretKey: secretAccessKey }],
    actions: ['Admin'],
  };
  const ports = new Map();
  for (const name of ['s3', 'master', 'volume', 'filer'].flatMap((part) => [`${part}.port`, `${part}.port.grpc`])) {
    while (!ports.has(name) || new Set(ports.values()).size < ports.size) ports.set(name, await choosePort('a test'));
  }
  const flags = [
    ...[
      `dir=${folder}`,
      'ip=127.0.0.1',
      'ip.bind=127.0.0.1',
      'master.peers=none',
      'master.telemetry=false',
      'volume.minFreeSpace=0',
    ],
    ...[
      'master.volumeSizeLimitMB=64',
      'volume.max=30',
      's3',
      's3.port.iceberg=0',
      `s3.config=${write('s3.json', { identities: [identity] })}`,
    ],
    ...[...ports].map(([name, port]) => `${name}=${port}`),
  ];
  const server = spawn(WEED, ['server', ...flags.map((flag) => `-${flag}`)], { cwd: folder, stdio: 'ignore' });
  afterTest(() => server.kill('SIGKILL') && once(server, 'exit'));

  const endpoint = `http://127.0.0.1:${ports.get('s3.port')}`;
  const client = new AwsClient({ accessKeyId, secretAccessKey, service: 's3', retries: 0 });
  await until(
    async () => (await client.fetch(`${endpoint}/bills`, { method: 'PUT' }).catch(() => undefined))?.ok,
    'the S3 server',
  );
  return {
    env: {
      TERCET_ORIGINALS_URL: 's3://bills/originals',
      AWS_ENDPOINT_URL: endpoint,
      AWS_ACCESS_KEY_ID: accessKeyId,
      AWS_SECRET_ACCESS_KEY: secretAccessKey,
    },
    keys: async () =>
      [...(await (await client.fetch(`${endpoint}/bills?list-type=2`)).text()).matchAll(/<Key>(.*?)</g)].map(
        ([, key]) => key,
      ),
    stop: () => server.kill('SIGKILL'),
  };
}
