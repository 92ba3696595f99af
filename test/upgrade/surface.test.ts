import { ROOT } from '../support/programs.ts';
import { RELEASES, savedBy } from './releases.ts';
import { surfaceOf } from './surface.ts';

test.each(RELEASES)('the exports, methods, commands, flags and pipeline keys of %s are all there', (release) => {
  const today = surfaceOf(ROOT);
  const released = Object.entries(savedBy(release, 'surface.json'));
  const gone = released.flatMap(([kind, names]) => names.filter((name) => !today[kind].includes(name)));
  expect(gone).toEqual([]);
  expect(released.map(([kind]) => kind)).toEqual(Object.keys(today));
});
