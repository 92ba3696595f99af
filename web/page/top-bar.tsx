import type { JSX } from 'preact';
import type { QueueSummary } from '../../shared/review/types.ts';
import { address, linkTo } from './address.ts';
import { token } from './api.ts';
import { KeyGuide } from './key-guide.tsx';
import { count } from './parts.tsx';
import { Uploads } from './results/uploads.tsx';
import { caller } from './session.ts';

export function Brand(): JSX.Element {
  return (
    <span class="brand">
      <img src="web/page/icon.svg" alt="" />
      <span class="wide-only">tercet</span>
    </span>
  );
}

export function TopBar({ queues }: { queues: QueueSummary[] }): JSX.Element {
  const { screen, job, pipeline } = address.use();
  const waiting = queues.find(({ name }) => name === pipeline)?.waiting;
  const link = (label: string, to: string | undefined): JSX.Element => (
    <a href={linkTo({ pipeline, screen: to })} aria-current={(job ? 'jobs' : screen) === to ? 'page' : undefined}>
      {label}
      {to === undefined && waiting ? <span class="tag waiting">{count(waiting)}</span> : null}
    </a>
  );
  function signOut(): void {
    token.clear();
    location.reload();
  }
  return (
    <header class="top">
      <Brand />
      {queues.length > 0 && (
        <select
          aria-label="Pipeline"
          value={pipeline}
          onChange={({ currentTarget }) =>
            location.assign(
              linkTo({ pipeline: currentTarget.value, screen: screen === 'documents' ? screen : undefined }),
            )
          }
        >
          {queues.map(({ name }) => (
            <option key={name} value={name}>
              {name}
            </option>
          ))}
        </select>
      )}
      <nav aria-label="Screens">
        {pipeline && link('Queue', undefined)}
        {pipeline && link('Documents', 'documents')}
        {link('Jobs', 'jobs')}
      </nav>
      <div class="actions">
        {pipeline && <Uploads pipeline={pipeline} />}
        <KeyGuide />
        <span class="muted wide-only">{caller.value?.name}</span>
        {token.get() && (
          <button type="button" class="quiet" onClick={signOut}>
            Sign out
          </button>
        )}
      </div>
    </header>
  );
}
