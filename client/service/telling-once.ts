import { isOutage } from '../../db/outage.ts';
import { messageOf } from '../../shared/errors.ts';
import type { Servers } from '../servers.ts';

/** For a loop that meets the same fault in every round. An outage is not told, since the jobs' reasons show it. */
export function tellingOnce({ options }: Servers, noticeOf: (message: string) => string): (error: unknown) => void {
  let told: string | undefined;
  return (error) => {
    if (!isOutage(error) && told !== messageOf(error)) options.onNotice(noticeOf(messageOf(error)));
    told = messageOf(error);
  };
}
