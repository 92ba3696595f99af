import { type JSX, render } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { JobList } from './jobs/job-list.tsx';
import { JobScreen } from './jobs/job-screen.tsx';

const jobInAddress = (): string | null => new URLSearchParams(location.hash.slice(1)).get('job');

function App(): JSX.Element {
  const [job, setJob] = useState(jobInAddress);
  useEffect(() => addEventListener('hashchange', () => setJob(jobInAddress())), []);
  return job === null ? <JobList /> : <JobScreen key={job} id={job} />;
}

render(<App />, document.body);
