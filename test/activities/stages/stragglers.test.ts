import { watchPassing } from '../../../activities/stages/stragglers.ts';

test.each([
  [{ size: 200, isAtEnd: true }, [100, 79, 2, 10, 9], [181]],
  [{ size: 200, isAtEnd: true }, [100, 100], []],
  [{ size: 200, isAtEnd: false }, [190, 10], []],
  [{ size: 20, isAtEnd: true }, [19, 1], []],
])('in the shard %j, whose documents pass by %j, they go ahead early at %j', (shard, counts, expected) => {
  const leads = [];
  let passed = 0;
  const watch = watchPassing(shard, () => leads.push(passed));
  for (const count of counts) {
    passed += count;
    watch.note(count);
  }
  watch.end();
  expect(leads).toEqual(expected);
});
