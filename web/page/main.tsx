import { type JSX, render } from 'preact';
import { useEffect, useLayoutEffect, useState } from 'preact/hooks';
import { JobList } from './jobs/job-list.tsx';
import { JobScreen } from './jobs/job-screen.tsx';
import { NEEDS_TOKEN } from './requests.ts';
import { SignIn } from './sign-in.tsx';

const jobInAddress = (): string | null => new URLSearchParams(location.hash.slice(1)).get('job');

function App(): JSX.Element {
  const [job, setJob] = useState(jobInAddress);
  useEffect(() => addEventListener('hashchange', () => setJob(jobInAddress())), []);
  const [needsToken, setNeedsToken] = useState(false);
  useLayoutEffect(() => addEventListener(NEEDS_TOKEN, () => setNeedsToken(true)), []);
  if (needsToken) return <SignIn onDone={() => setNeedsToken(false)} />;
  return job === null ? <JobList /> : <JobScreen key={job} id={job} />;
}

render(<App />, document.body);
