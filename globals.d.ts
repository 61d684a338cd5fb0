// The globals of --globals. To opt in, list this file under "files" in tsconfig.json.
declare var suite: typeof import('deathtest').suite;
declare var describe: typeof suite;
declare var context: typeof suite;
declare var xdescribe: typeof suite.skip;
declare var xcontext: typeof suite.skip;
declare var test: typeof import('deathtest').test;
declare var it: typeof test;
declare var specify: typeof test;
declare var xit: typeof test.skip;
declare var xspecify: typeof test.skip;
declare var beforeAll: typeof import('deathtest').beforeAll;
declare var before: typeof beforeAll;
declare var beforeEach: typeof beforeAll;
declare var afterEach: typeof beforeAll;
declare var afterAll: typeof beforeAll;
declare var after: typeof beforeAll;
