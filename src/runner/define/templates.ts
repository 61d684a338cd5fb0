// Value-parameterised and typed suites: GoogleTest's TEST_P and TYPED_TEST_P.
import { inspect } from 'node:util';
import { printToString, truncate } from '../../common/print/print.js';
import { toName } from '../../common/protocol/ids.js';
import type { Location, SuiteTemplate } from '../../common/protocol/results.js';
import { reportFailure } from '../../common/record/failure.js';
import { callerLocation } from '../../common/record/stack.js';
import { defineTest } from './define.js';
import { readOptions } from './options.js';
import { addSuite, fillSuite, templates } from './registry.js';
import type { Instance, NodeOptions, Suite, SuiteOptions } from './tree.js';

const MAX_PARAMETER_TEXT = 250;

export interface TemplateOptions extends SuiteOptions {
  /** It is no failure if nothing instantiates the suite, or if a generator is empty. */
  allowUninstantiated?: boolean;
  /** A repeated custom name gets `_2`, `_3`, in place of failing. */
  allowDuplicateNames?: boolean;
}

export interface Template<T> {
  /** An empty prefix is left out of the ids. `nameOf` replaces the index in them. */
  instantiate(prefix: string, values: Iterable<T>, nameOf?: (value: T, index: number) => string): void;
}

export interface DefineTemplate {
  <T>(name: string, define: (value: T) => unknown): Template<T>;
  <T>(name: string, options: TemplateOptions, define: (value: T) => unknown): Template<T>;
}

/** How the instance for a value is set apart from its siblings. */
type Distinguish = (value: unknown, name: string) => Instance;

const oneLine = (value: unknown): string =>
  truncate(printToString(value).replace(/\s*\n\s*/g, ' '), MAX_PARAMETER_TEXT);

function nest(
  title: string,
  instance: Instance,
  options: NodeOptions,
  location: Location | undefined,
  fill: (suite: Suite) => unknown,
): void {
  const suite = addSuite({ title, options, modifier: undefined, location });
  suite.instance = instance;
  fillSuite(suite, () => fill(suite));
}

function nameValues(label: string, values: unknown[], nameOf: unknown, allowDuplicates: boolean): string[] {
  if (nameOf === undefined) return values.map((_, index) => String(index));
  if (typeof nameOf !== 'function')
    throw new TypeError(`${label} takes a function to name each value, not ${inspect(nameOf)}.`);
  const taken = new Set<string>();
  return values.map((value, index) => {
    const given: unknown = nameOf(value, index);
    if (typeof given !== 'string' || given === '') {
      throw new TypeError(
        `${label} needs a name for value ${index}, but its function returned ${inspect(given)}.`,
      );
    }
    const name = toName(given);
    if (taken.has(name) && !allowDuplicates) {
      throw new Error(
        `${label} has a duplicate name, "${name}". Give each value its own, or set allowDuplicateNames.`,
      );
    }
    taken.add(name);
    return name;
  });
}

function templateDefiner(kind: string, distinguish: Distinguish): DefineTemplate {
  return function defineTemplate(title: string, ...rest: unknown[]): Template<unknown> {
    const define = rest.at(-1) as (value: unknown) => unknown;
    if (typeof title !== 'string' || typeof define !== 'function') {
      throw new TypeError(`${kind} takes a name, options if any, and a function that defines the tests.`);
    }
    const given = (rest.length > 1 ? rest[0] : {}) as TemplateOptions;
    const { allowUninstantiated = false, allowDuplicateNames = false, ...suiteOptions } = given;
    const options = readOptions('suite', title, suiteOptions);
    const { file = '', line = 1 } = callerLocation(defineTemplate) ?? {};
    const template: SuiteTemplate = { name: title, file, line, instantiated: allowUninstantiated };
    templates.push(template);

    function instantiate(prefix: string, iterable: Iterable<unknown>, nameOf?: unknown): void {
      const label = `The instantiation "${prefix}" of ${title}`;
      if (
        typeof prefix !== 'string' ||
        typeof iterable === 'string' ||
        typeof iterable?.[Symbol.iterator] !== 'function'
      ) {
        throw new TypeError(
          `${title}.instantiate takes a prefix and an iterable of values, not ${inspect(prefix)} and ${inspect(iterable)}.`,
        );
      }
      template.instantiated = true;
      const values = [...iterable];
      const names = nameValues(label, values, nameOf, allowDuplicateNames);
      const location = callerLocation(instantiate);
      const titles = prefix === '' ? [title] : [prefix, title];
      nest(titles.join('/'), { segment: titles.map(toName).join('/') }, { ...options }, location, (group) => {
        values.forEach((value, index) => {
          const instance = distinguish(value, names[index] as string);
          nest(instance.segment ?? '', instance, {}, location, () => define(value));
        });
        if (values.length > 0 || allowUninstantiated) return;
        const message = `${label} has no values, so none of its tests would run. Give it some, or set allowUninstantiated.`;
        const callback = (): void => reportFailure(message, true, { location });
        defineTest(
          { title: 'EmptyInstantiation', options: {}, modifier: undefined, location, callback },
          group,
        );
      });
    }
    return { instantiate };
  };
}

export const paramSuite: DefineTemplate = templateDefiner('paramSuite', (value, name) => ({
  segment: '',
  suffix: `/${name}`,
  valueParam: oneLine(value),
}));

export const typedSuite: DefineTemplate = templateDefiner('typedSuite', (type, name) => ({
  segment: name,
  typeParam: typeof type === 'function' && type.name ? type.name : oneLine(type),
}));
