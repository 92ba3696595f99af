import { setFlagsFromString } from 'node:v8';

const V8_OF_NODE_20 = '11.';

/**
 * Has V8 optimise only the functions that stay hot. A worker runs so many lukewarm ones that Node 20 would spend a third of a short
 * job's processor time compiling them. Later versions lack this setting.
 */
export function optimiseLater(): void {
  if (process.versions.v8.startsWith(V8_OF_NODE_20)) setFlagsFromString('--interrupt-budget=400000');
}
