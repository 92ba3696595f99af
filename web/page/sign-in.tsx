import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { token } from './api.ts';
import { Alert } from './parts.tsx';

/** @param signIn rejects if the token will not do. */
export function SignIn({ signIn }: { signIn(): Promise<void> }): JSX.Element {
  const [fault, setFault] = useState('');
  function submit(event: SubmitEvent): void {
    event.preventDefault();
    const form = new FormData(event.target as HTMLFormElement);
    token.clear();
    token.set(String(form.get('token')).trim(), form.has('stay'));
    signIn().catch(({ message }: Error) => {
      token.clear();
      setFault(message);
    });
  }
  return (
    <main class="sheet">
      <h1>Sign in</h1>
      <form class="sign-in" onSubmit={submit}>
        <label>
          Your token, with the role review or admin
          <input name="token" type="password" autocomplete="current-password" pattern="\s*[\w\-]+\s*" required />
        </label>
        <label class="check">
          <input name="stay" type="checkbox" /> Stay signed in on this browser
        </label>
        <button type="submit" class="primary">
          Sign in
        </button>
        <Alert>{fault}</Alert>
      </form>
    </main>
  );
}
