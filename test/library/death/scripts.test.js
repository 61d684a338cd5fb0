import { STYLES, verdictTable } from '../../support/verdicts.js';
import { FILES, FUNCTIONS, SCRIPTS } from './script-cases.js';

const rows = Object.entries({ ...SCRIPTS, ...FUNCTIONS }).map(([name, [body, failure]]) => [
  name,
  [`async () => { ${body} }`, failure ? 'failed' : 'passed', failure],
]);

verdictTable('scripts and pipes', Object.fromEntries(rows), {
  modes: STYLES.map((style) => [`--style=${style}`]),
  files: FILES,
});
