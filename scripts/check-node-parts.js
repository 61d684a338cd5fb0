// Fails if a file outside src/system/node uses a private part of Node or V8, or patches a built-in. It reads the syntax,
// so it catches a slip, and not a use that goes through a variable. Usage: node scripts/check-node-parts.js [FOLDER]
import { readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript6';

const PRIVATE_MEMBER = /^(_[a-zA-Z]\w*|binding|mainModule|moduleLoadList|setFlagsFromString|reallyExit)$/;
const PRIVATE_TEXT =
  /(^|node:)internal\/|^NativeModule |^--(expose|single|no)-(internals|gc|threaded(-gc)?|lazy|sparkplug|flush-bytecode)$/;
const WAY_IN = /\/node\/internals\.js$/;
const PATCHING_CALL =
  /^(Object\.|Reflect\.)?(assign|defineProperty|defineProperties|set|deleteProperty|setPrototypeOf)$/;
/** Node means these to be set. */
const SETTABLE = /^process\.(env\b|exitCode$)/;

/** What looks like a private part of Node, and is not. */
const ALLOWED = {
  // V8 documents these two for reading a stack, and they are put back at once.
  'common/record/stack.ts': /^OriginalError\.(prepareStackTrace|stackTraceLimit)$/,
  // node-pty's.
  'library/death/terminal.ts': /^_(master|slave)$/,
};

/** A private member in these folders is the other runner's. */
const RUNNERS_OWN = /^guest\/(vitest|jest|mocha|crashes)\//;

function unwrap(node) {
  return ts.isParenthesizedExpression(node) || ts.isAsExpression(node) ? unwrap(node.expression) : node;
}

/** `process.stdout.write` gives the three names. Undefined if the expression is not such a chain. */
function chainOf(node) {
  const inner = unwrap(node);
  if (ts.isIdentifier(inner)) return [inner.text];
  if (!ts.isPropertyAccessExpression(inner) && !ts.isElementAccessExpression(inner)) return undefined;
  const owner = chainOf(inner.expression);
  return owner && [...owner, inner.name?.text ?? '*'];
}

/** The names in a file that stand for something of Node's: its imports from there, and aliases such as `OriginalError`. */
function builtinsOf(source) {
  const imported = source.statements
    .filter((each) => ts.isImportDeclaration(each) && each.moduleSpecifier.text.startsWith('node:'))
    .flatMap(({ importClause }) => [
      importClause?.name,
      ...(importClause?.namedBindings?.elements ?? []).map(({ name }) => name),
    ]);
  const names = new Set(imported.map((name) => name?.text));
  return (name) =>
    names.has(name) ||
    name === 'process' ||
    name === 'console' ||
    (/^[A-Z]/.test(name) && name.replace(/^Original/, '') in globalThis);
}

/** The object or member that `node` changes, if it changes any. */
function targetOf(node) {
  if (ts.isDeleteExpression(node)) return chainOf(node.expression);
  if (
    ts.isCallExpression(node) &&
    PATCHING_CALL.test(chainOf(node.expression)?.join('.') ?? '') &&
    node.arguments[0]
  )
    return chainOf(node.arguments[0]);
  const { kind } = node.operatorToken ?? {};
  return kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment
    ? chainOf(node.left)
    : undefined;
}

function complaintAbout(node, isBuiltin) {
  const { parent } = node;
  const isMember =
    ts.isIdentifier(node) &&
    parent.name === node &&
    !ts.isParameter(parent) &&
    !ts.isVariableDeclaration(parent) &&
    !ts.isImportSpecifier(parent);
  const isText = ts.isStringLiteralLike(node) || ts.isTemplateHead(node);
  if ((isMember || isText) && PRIVATE_MEMBER.test(node.text)) return [node.text, 'is a private member'];
  if (isText && (PRIVATE_TEXT.test(node.text) || WAY_IN.test(node.text)))
    return [node.text, 'is private to Node or V8'];
  if (
    ts.isAsExpression(node) &&
    isBuiltin(chainOf(node.expression)?.join('.') ?? '') &&
    node.type.kind === ts.SyntaxKind.UnknownKeyword
  )
    return [node.getText(), 'reaches past the public types'];
  const target = targetOf(node);
  // To add a global is no patch, but to replace one is.
  const patches =
    target?.[0] === 'globalThis' ? (target[1] ?? '') in globalThis : target && isBuiltin(target[0]);
  return patches && !SETTABLE.test(target.join('.'))
    ? [target.join('.'), 'is a built-in, and is patched here']
    : undefined;
}

const root = process.argv[2] ?? fileURLToPath(new URL('../src', import.meta.url));
const files = readdirSync(root, { recursive: true })
  .map((file) => file.replaceAll(sep, '/'))
  .filter((file) => file.endsWith('.ts') && !file.startsWith('system/node/'));

for (const file of files) {
  const source = ts.createSourceFile(
    file,
    readFileSync(join(root, file), 'utf8'),
    ts.ScriptTarget.Latest,
    true,
  );
  const isBuiltin = builtinsOf(source);
  source.forEachChild(function visit(node) {
    const [subject, complaint] = complaintAbout(node, isBuiltin) ?? [];
    if (complaint && !ALLOWED[file]?.test(subject) && !(RUNNERS_OWN.test(file) && subject.startsWith('_'))) {
      const { line } = source.getLineAndCharacterOfPosition(node.getStart());
      console.error(
        `${file}:${line + 1}: ${subject} ${complaint}. Use it through a function in system/node, with a probe.`,
      );
      process.exitCode = 1;
    }
    node.forEachChild(visit);
  });
}
