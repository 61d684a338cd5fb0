// For a command that has been refused or has broken down: the reports that it would have replaced no longer pass.
// The command may be what is wrong, so this takes from it whatever can be understood.
import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { defaultReportPath, type OutputRequest, parseOutput } from '../config/values.js';
import { markUnfinished } from '../report/files/unfinished.js';
import { outputsOfConfig } from './settings.js';

const OUTPUT_FLAG = /^--(?:gtest_)?output(?:=(.*))?$/s;
const WRITES_NO_RESULTS = /^(--list|--gtest_list_tests|--help|-h|--version|-v|doctor)$/;
const MESSAGE = 'The last run did not start, or broke down. Any other results here are from an earlier one.';

function parseAll(texts: (string | undefined)[]): OutputRequest[] {
  return texts.flatMap((text) => {
    try {
      return text ? parseOutput(text, '') : [];
    } catch {
      return [];
    }
  });
}

function requestedOutputs(argv: string[], env: NodeJS.ProcessEnv): OutputRequest[] {
  const flags = argv.map((argument, index) => {
    const match = OUTPUT_FLAG.exec(argument);
    return match ? (match[1] ?? argv[index + 1]) : undefined;
  });
  const variables = [env.GTEST_OUTPUT || (env.XML_OUTPUT_FILE && `xml:${env.XML_OUTPUT_FILE}`)];
  const layers = argv.includes('merge')
    ? [parseAll(flags)]
    : [parseAll(flags), parseAll(variables), outputsOfConfig];
  return layers.find((layer) => layer.length > 0) ?? [];
}

function isXmlReport(path: string): boolean {
  try {
    return statSync(path).isFile() && readFileSync(path, 'latin1').includes('<testsuites ');
  } catch {
    return false;
  }
}

export function outdateReports(argv: string[], env: NodeJS.ProcessEnv, root: string): void {
  if (argv.some((argument) => WRITES_NO_RESULTS.test(argument))) return;
  const inputs = argv.includes('merge') ? argv.map((argument) => resolve(root, argument)) : [];
  for (const { format, path: written = defaultReportPath(format) } of requestedOutputs(argv, env)) {
    const path = resolve(root, written);
    if (inputs.includes(path) || (format !== 'json' && !isXmlReport(path))) continue;
    markUnfinished({ format, path }, MESSAGE, { startedAt: Date.now() }, format === 'json');
  }
}
