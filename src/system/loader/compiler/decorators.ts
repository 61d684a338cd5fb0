// Which kind of decorator a file means, and the metadata that tsc takes from other files.
import ts from 'typescript6';
import { declaredBy } from './outline.js';
import type { Request } from './types.js';

const DECLARES_HELPER = /^declare \w+ __(decorate|param|metadata)\b/m;
/** It never runs. It is there for tsc to put its three helpers into the file. */
const USES_HELPERS = '\nif (false) { class __Decorated { @Object method(@Object value: number) {} } }';

/** Only a legacy decorator is given a member's key, or its descriptor. */
function takesLegacyArguments(node: ts.Node, file: ts.SourceFile): boolean {
  const [, key, descriptor] = ts.isFunctionLike(node) ? node.parameters : [];
  if (descriptor && /descriptor/i.test(descriptor.getText(file))) return true;
  if (key?.type && /^(string|symbol|PropertyKey)\b/.test(key.type.getText(file))) return true;
  return ts.forEachChild(node, (child) => takesLegacyArguments(child, file)) === true;
}

function decoratesParameter(node: ts.Node): boolean {
  return (
    (ts.isParameter(node) && Boolean(ts.getDecorators(node)?.length)) ||
    ts.forEachChild(node, decoratesParameter) === true
  );
}

/** For a file with no tsconfig.json to say so. */
function looksLegacy({ source, syntax }: Request): boolean {
  const used = new Set(Array.from(source.matchAll(/(?:^|[\s({;,}])@([\w$]+)/g), ([, name]) => name));
  if (used.size === 0) return false;
  const file = ts.createSourceFile(`source.${syntax}`, source, ts.ScriptTarget.Latest);
  if (decoratesParameter(file)) return true;
  const decorators = file.statements.filter((statement) =>
    declaredBy(statement).some((name) => used.has(name)),
  );
  return (
    !/Decorator(Context|Target)\b/.test(source) &&
    decorators.some((statement) => takesLegacyArguments(statement, file))
  );
}

export function prepareDecorators(request: Request): Request {
  const { source, options, hasConfig } = request;
  // Tests of decorators apply them by hand, with `declare function __decorate` and tsc's copy of it in the file.
  const appliesByHand = DECLARES_HELPER.test(source);
  if (!appliesByHand && (hasConfig || !looksLegacy(request))) return request;
  const emitDecoratorMetadata = options.emitDecoratorMetadata || /^declare \w+ __metadata\b/m.test(source);
  return {
    ...request,
    source: appliesByHand ? source + USES_HELPERS : source,
    options: { ...options, experimentalDecorators: true, emitDecoratorMetadata },
  };
}

// An enum of numbers also maps each number back to its name.
const TYPE_OF_ENUM = `
function __deathtestTypeOf(value) {
  const isEnum = value?.constructor === Object;
  const members = isEnum ? Object.entries(value).filter(([key, member]) => String(value[member]) !== key || typeof value[member] !== 'number') : [[, value]];
  const kinds = [...new Set(members.map(([, member]) => typeof member))].join();
  return kinds === 'string' ? String : kinds === 'number' ? Number : Object;
}`;

/** With one file in view, tsc takes any imported type that is no class for an object. An enum shows itself when it runs. */
export function refineMetadata(code: string): string {
  const refined = code.replace(/^ *__metadata\("design:.*/gm, (line) =>
    line.replace(/=== "function" \? (_\w+) : Object/g, '=== "function" ? $1 : __deathtestTypeOf($1)'),
  );
  return refined === code ? code : refined + TYPE_OF_ENUM;
}
