import type { Caller } from '../../shared/access.ts';
import { randomKey } from './api.ts';
import { Shared } from './loading.ts';

/** Undefined until somebody has signed in. */
export const caller = new Shared<Caller | undefined>(undefined);

// A copied tab gets a copy of the storage, so the name is only there between one page and its reload.
/** Tells this tab's claims from those of the same person's others. */
export const HOLDER = sessionStorage.getItem('holder') ?? randomKey();
sessionStorage.removeItem('holder');
addEventListener('pagehide', () => sessionStorage.setItem('holder', HOLDER));
