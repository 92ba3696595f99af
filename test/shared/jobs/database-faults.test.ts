import { TercetError } from '../../../shared/errors.ts';
import { databaseFaultOf, noteOrigin } from '../../../shared/jobs/database-faults.ts';

function faultFor(code, isOwn) {
  const refusal = Object.assign(new Error('its words'), { code, severity: 'ERROR' });
  noteOrigin(refusal, { setting: 'APP', isOwn });
  return databaseFaultOf(new TercetError('usage', 'Wrapped.', { cause: refusal }));
}

test.each([
  ['25006', 'database-read-only', true],
  ['53100', 'database-full', true],
  ['3D000', 'database-missing', false],
  ['28P01', 'database-login', false],
  ['42501', 'database-denied', false],
  ['42P01', 'database-changed', false],
  ['XX001', 'database-refused', false],
])('%s is %s', (code, kind, waits) => {
  expect(faultFor(code, false)).toEqual({ kind, waits, message: expect.stringMatching(/APP .*\(its words\)/) });
  expect(faultFor(code, true)).toMatchObject({ kind, waits: true });
});

test("an outage, a timeout and tercet's own bug are not the database's fault", () => {
  expect([faultFor('57P01', false), faultFor('55P03', false), faultFor('42601', true)]).toEqual(
    Array(3).fill(undefined),
  );
});
