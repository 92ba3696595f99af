import { hash } from 'node:crypto';
import { at, pdf } from '../../documents/fixtures.ts';
import { invoiceProject } from '../../support/invoices.ts';
import { hasS3, startS3 } from '../../support/s3.ts';
import { caller, startService } from '../../support/service.ts';
import { until } from '../../support/until.ts';

const scan = (number) => Buffer.from(pdf([at(50, 700, `Invoice INV-${number}`)]));

(hasS3 ? test : test.skip)(
  'originals go to an S3 store beside those in PostgreSQL, and forgetting reaches them',
  async () => {
    const [project, s3] = await Promise.all([invoiceProject(0, { extract: { revisions: 1 } }), startS3()]);
    const { write, tercet, env, name, sql } = project;
    write('inbox/1.pdf', scan(1));
    await tercet('run', 'pipeline.yaml', 'inbox', '--detach');
    Object.assign(env, s3.env);
    write('later/2.pdf', scan(2));
    await tercet('run', 'pipeline.yaml', 'later', '--detach');
    const { url, put, api, at: path, resultOf } = await startService(project);

    await put('3.pdf', scan(3));
    for (const [number, id] of ['inbox/1.pdf', 'later/2.pdf', '3.pdf'].entries()) {
      expect((await resultOf(id)).data.number).toBe(`INV-${number + 1}`);
      expect((await api('GET', `${path(id)}/original`)).bytes).toEqual(scan(number + 1));
    }
    const digests = async () => (await s3.keys()).map((key) => /^originals\/\w+\/(\w+)$/.exec(key)[1]).sort();
    expect(await digests()).toEqual([2, 3].map((number) => hash('sha256', scan(number))).sort());
    expect(await sql('SELECT FROM tercet.originals WHERE bytes IS NOT NULL')).toHaveLength(1);

    env.AWS_SECRET_ACCESS_KEY = 'wrong';
    expect((await tercet('forget', name, '3.pdf')).stderr).toMatch(
      /refused a DELETE \(HTTP 403, SignatureDoesNotMatch\)/,
    );
    expect((await put('3.pdf', scan(3))).status).toBe(409);
    expect((await api('DELETE', path('3.pdf'))).status).toBe(200);
    expect(await digests()).toEqual([hash('sha256', scan(2))]);

    s3.stop();
    await until(async () => (await caller(url)('GET', '/readyz')).json.reason === 'The object store does not answer.');
    expect([(await put('4.pdf', scan(4))).status, (await api('GET', path('4.pdf'))).status]).toEqual([503, 404]);
  },
);
