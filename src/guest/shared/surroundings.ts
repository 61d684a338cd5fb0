// What a replay starts with. It runs the file from the top, so it must not get what tests have changed since.

interface Surroundings {
  env: NodeJS.ProcessEnv;
  cwd: string;
  argv: string[];
  execArgv: string[];
}

export let surroundings: Surroundings;

/** Call it as early as the runner allows, but after its global set-up. */
export function noteSurroundings(): void {
  const { env, argv, execArgv } = process;
  let cwd = '';
  try {
    cwd = process.cwd();
  } catch {
    // The folder has been removed, which must not keep deathtest from loading.
  }
  surroundings = { env: { ...env }, cwd, argv: [...argv], execArgv: [...execArgv] };
}
