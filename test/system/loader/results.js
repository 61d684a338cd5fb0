/** Runs the command with `--globals`, and gives its ending with the JSON report's cases. */
export async function runCases(folder, args = [], options = {}) {
  const ended = await folder.run(['--globals', '--output=json:report.json', ...args], options);
  const cases = JSON.parse(folder.read('report.json')).testsuites.flatMap((suite) =>
    suite.testsuite.map(({ deathtest }) => ({ ...deathtest, file: suite.deathtest.file })),
  );
  return { ...ended, cases };
}

/** What each case that did not pass had to say. */
export function problems(cases) {
  return cases
    .filter(({ status }) => status !== 'passed')
    .map(({ file, parts }) => `${file}: ${parts.map(({ message }) => message)}`);
}
