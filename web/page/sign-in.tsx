import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Refusal } from '../api.ts';
import { Alert, Brand } from './parts.tsx';
import { request, TOKEN } from './requests.ts';

export function SignIn({ onDone }: { onDone(): void }): JSX.Element {
  const [fault, setFault] = useState('');
  function submit(event: SubmitEvent): void {
    event.preventDefault();
    sessionStorage.setItem(TOKEN, String(new FormData(event.target as HTMLFormElement).get('token')).trim());
    request('jobs').then(onDone, ({ message }: Refusal) => {
      sessionStorage.removeItem(TOKEN);
      setFault(message);
    });
  }
  return (
    <>
      <header class="top">
        <Brand />
      </header>
      <Alert>{fault}</Alert>
      <main class="sheet">
        <h1>Sign in</h1>
        <form class="sign-in" onSubmit={submit}>
          <label>
            Your token, with the role review or admin
            <input name="token" type="password" autocomplete="current-password" pattern="\s*[\w\-]+\s*" required />
          </label>
          <button type="submit" class="primary">
            Sign in
          </button>
        </form>
      </main>
    </>
  );
}
