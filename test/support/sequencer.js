const SLOW = /test\/(chaos|scripts|upgrade|web|client)\/|docs\.test/;

/** The files that start programs go first. Jest would go by size, and end on a long one with a core idle. */
export default class SlowFirst {
  sort(tests) {
    return tests.toSorted((a, b) => SLOW.test(b.path) - SLOW.test(a.path) || a.path.localeCompare(b.path));
  }

  cacheResults() {}
}
