import { spawnSync } from 'node:child_process';

test('RecordOf gives the types that infer.check.ts expects', () => {
  const flags = '--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --allowImportingTsExtensions'.split(
    ' ',
  );
  const compiler = ['node_modules/typescript/bin/tsc', ...flags, 'test/shared/schema/infer.check.ts'];
  expect(spawnSync(process.execPath, compiler, { encoding: 'utf8' })).toMatchObject({ stdout: '', status: 0 });
});
