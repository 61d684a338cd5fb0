// The run's folder is private to the user who started it.

const { geteuid } = process;
const firstUser = geteuid?.();

/** For an error from a file in that folder: its message, and the cause if a test has changed its user. */
export function explainRefusal({ code, message }: NodeJS.ErrnoException): string {
  const user = geteuid?.();
  if (code !== 'EACCES' || user === firstUser) return message;
  return (
    `the test has become user ${user}, who may not use the runner's folder (${message}). ` +
    'Change the user in a death statement, or make a folder of your own first'
  );
}
