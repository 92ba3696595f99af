import { jest } from '@jest/globals';
import { ProgressView } from '../../../scripts/terminal/progress.ts';

afterEach(() => jest.restoreAllMocks());

test('the hours before the first document are no part of the pace', () => {
  const now = jest.spyOn(Date, 'now');
  const write = jest.spyOn(process.stderr, 'write').mockReturnValue(true);
  const view = new ProgressView();
  const showAt = (seconds, done) => {
    now.mockReturnValue(seconds * 1000);
    view.show({ state: 'running', done, failed: 0, total: 1000, step: 'bill', phase: 'voting', position: '1/2' });
  };
  showAt(10, 0);
  showAt(7200, 100);
  showAt(7210, 200);
  expect(write.mock.lastCall[0]).toContain('200/1000  10.0/s');
});
