import { basename } from 'node:path';

const SLOW = /test\/(chaos|scripts|upgrade|web|client|workflows|fuzz)\/|(docs|tutorial)\.test/;

/**
 * The files that start programs go first. Jest would go by size, and end on a long one with a core idle.
 * Their names mix the folders, so that the page's tests do not all wait for one browser's installation.
 */
export default class SlowFirst {
  sort(tests) {
    return tests.toSorted(
      (a, b) => SLOW.test(b.path) - SLOW.test(a.path) || basename(a.path).localeCompare(basename(b.path)),
    );
  }

  cacheResults() {}
}
