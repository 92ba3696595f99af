import { type JSX, render } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { type Caller, hasRole } from '../../shared/access.ts';
import type { QueueSummary } from '../../shared/review/types.ts';
import { address, amend } from './address.ts';
import { NEEDS_TOKEN, Refusal, request } from './api.ts';
import { JobList } from './jobs/job-list.tsx';
import { JobScreen } from './jobs/job-screen.tsx';
import { useLoaded } from './loading.ts';
import { Notices } from './notices.tsx';
import { Alert } from './parts.tsx';
import { ReviewScreen } from './queue/review-screen.tsx';
import { DocumentList } from './results/document-list.tsx';
import { sendDrafts } from './review/drafts.ts';
import { caller } from './session.ts';
import { SignIn } from './sign-in.tsx';
import { Brand, TopBar } from './top-bar.tsx';

async function signIn(): Promise<void> {
  const found = await request<Caller>('GET', '/me');
  if (!hasRole(found, 'review')) throw new Refusal(403, `This token has the role ${found.role}, which cannot review.`);
  caller.set(found);
  void sendDrafts();
}

function App(): JSX.Element {
  const [needsToken, setNeedsToken] = useState(false);
  useLayoutEffect(() => addEventListener(NEEDS_TOKEN, () => setNeedsToken(true)), []);
  const { refusal } = useLoaded(signIn, []);
  if (caller.use() && !needsToken) return <Screens />;
  return (
    <>
      <header class="top">
        <Brand />
      </header>
      {needsToken ? (
        <SignIn signIn={() => signIn().then(() => setNeedsToken(false))} />
      ) : (
        <Alert>{refusal?.message}</Alert>
      )}
    </>
  );
}

function Screens(): JSX.Element {
  const { screen, job, pipeline } = address.use();
  const { value: queues, refusal } = useLoaded(() => request<QueueSummary[]>('GET', '/queues'), [], true);
  useLayoutEffect(() => {
    if (!queues || job || pipeline) return;
    const busy = queues.find(({ waiting }) => waiting > 0);
    amend({ pipeline: (busy ?? queues[0])?.name, screen: screen ?? (busy ? undefined : 'jobs') });
  }, [queues, job, pipeline]);
  const steps = queues?.find(({ name }) => name === pipeline)?.steps ?? [];

  function shown(): JSX.Element | undefined {
    if (screen === 'jobs') return <JobList />;
    if (job) return <JobScreen key={job} id={job} steps={steps} />;
    if (!pipeline) return undefined;
    if (screen === 'documents') return <DocumentList key={pipeline} pipeline={pipeline} />;
    return <ReviewScreen key={pipeline} pipeline={pipeline} steps={steps} />;
  }
  return (
    <>
      <TopBar queues={queues ?? []} />
      <Alert>{refusal?.message}</Alert>
      {shown()}
      <Notices />
    </>
  );
}

render(<App />, document.body);
