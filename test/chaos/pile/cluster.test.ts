import { existsSync } from 'node:fs';
import { createCluster } from './cluster.ts';

test('a run that ends in the middle of a fault leaves no command behind to start its servers again', async () => {
  const cluster = createCluster({});
  await cluster.sql('SELECT 1');
  const holder = cluster.tercet('dev').catch(() => {});
  await cluster.sql('SELECT 1');
  const striking = cluster.killServer('postgres');

  await cluster.close();

  await Promise.all([striking, holder]);
  expect(existsSync(cluster.folder)).toBe(false);
});
