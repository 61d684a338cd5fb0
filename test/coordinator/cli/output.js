/** The ids that the gtest reporter started, in order. */
export const started = (stdout) => [...stdout.matchAll(/^\[ RUN {6}\] (\S+)/gm)].map(([, id]) => id);

/** Each id's last verdict in the gtest reporter's output: OK, FAILED or SKIPPED. */
export const verdicts = (stdout) =>
  Object.fromEntries(
    [...stdout.matchAll(/^\[ +(OK|FAILED|SKIPPED) +\] (\S+).* \(\d+ ms\)$/gm)].map(([, verdict, id]) => [
      id,
      verdict,
    ]),
  );
