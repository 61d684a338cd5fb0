// What people type from habit with jest, vitest, mocha or node:test. The nearest spelling would point the wrong way.

type Advice = Record<string, string>;

/** Each key lists names, parted by spaces. */
function byName(grouped: Advice): (name: string) => string | undefined {
  return (name) => {
    const key = Object.keys(grouped).find((names) => names.split(' ').includes(name));
    return key && ` ${grouped[key]}`;
  };
}

const COVERAGE = "Use the flag --coverage, which takes c8's settings: see docs/coverage.md.";

export const adviceOnFlag = byName({
  '--bail -b --test-bail': 'Use --fail-fast.',
  '--collectCoverage --experimental-test-coverage': COVERAGE,
  '-t --testNamePattern --test-name-pattern --fgrep -f': 'Use --grep.',
  '-i --runInBand --no-file-parallelism --serial': 'Use --jobs=1.',
  '--maxWorkers --test-concurrency --concurrency --parallel -p':
    'Files run in parallel already. --jobs says how many.',
  '--testTimeout --test-timeout': 'Use --timeout.',
  '--retry': 'Use --retries.',
  '--watchAll': 'Use --watch.',
  '--run --test --exit --forceExit --test-force-exit': 'That is the default here. Leave it out.',
  '--recursive':
    "That is the default here, except under --mocha. There, put recursive in .mocharc, or name 'test/**/*.js'.",
  '--onlyFailures --lf': 'Use --last-failed.',
  '--silent --quiet': "Output is shown for failed tests only. --brief leaves the passes' lines out too.",
  '--verbose': 'Each test gets a line already. --no-capture shows what they print.',
  '--detectOpenHandles --check-leaks':
    'What a test leaves open gets a warning already, and --strict fails on it.',
  '--passWithNoTests': 'Use --pass-with-no-tests.',
  '--listTests --dry-run': 'Use --list.',
  '--json --outputFile --test-reporter-destination': 'Use --output=json:PATH, or --output=junit:PATH.',
  '--reporters --test-reporter -R': 'Use --reporter.',
  '--randomize --sequence.shuffle': 'Use --shuffle.',
  '--test-shard': 'Use --shard.',
  '--import --setupFiles --file': 'Use --preload.',
  '--inspect': 'Use --inspect-brk.',
  '--expose-gc --conditions --max-old-space-size --enable-source-maps --node-option':
    "Give Node's own flags as --node-arg=FLAG.",
  '--update --updateSnapshot': 'Use --update-snapshots, or -u.',
});

export const adviceOnTestOption = byName({
  skip: 'Write test.skip(…) or suite.skip(…), or call skip(reason) in the test.',
  only: 'Write test.only(…) or suite.only(…).',
  todo: 'Write test.todo(…).',
  retry: 'It is called retries.',
  concurrency: 'Use concurrent: true.',
  sequential: 'Use concurrent: false.',
  repeats: 'Use the flag --repeat.',
  'fails expectFailure': 'Assert on the failure, with expect.throws or expect.fatalFailure.',
});

export const adviceOnConfigKey = byName({
  'testMatch testRegex spec files': 'Use include.',
  'testPathIgnorePatterns ignore': 'Use exclude.',
  'setupFiles setupFilesAfterEnv require': 'Use preload.',
  'globalSetup globalTeardown': 'Use environments.',
  workspace: 'Use projects.',
  testTimeout: 'Use timeout.',
  bail: 'Use failFast.',
  maxWorkers: 'Use jobs.',
  retry: 'Use retries.',
  execArgv: 'Use nodeArgs.',
  'coverage collectCoverage': COVERAGE,
  test: 'Put the settings at the top level.',
});

export const adviceOnGlobal = byName({
  'describe it test suite before after beforeAll afterAll beforeEach afterEach':
    "Import it from 'deathtest', or give --globals. For a mocha suite, give --mocha.",
  expect: "Import it from 'deathtest', or jest's from the package 'expect': see docs/recipes.md.",
  'jest vi': "For mocks use 'deathtest/mock', or mock from 'node:test'.",
});
