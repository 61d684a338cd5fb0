// Reads from a source what decides whether it can run as CommonJS.
import ts from 'typescript6';
import type { Outline } from './types.js';

const COMMONJS_VARIABLES = ['require', 'module', 'exports', '__dirname', '__filename'];

export const hasModifier = (node: ts.Node, kind: ts.SyntaxKind): boolean =>
  ts.canHaveModifiers(node) && (ts.getModifiers(node)?.some((modifier) => modifier.kind === kind) ?? false);

function namesIn(pattern: ts.BindingName): string[] {
  if (ts.isIdentifier(pattern)) return [pattern.text];
  return pattern.elements.flatMap((element) => (ts.isBindingElement(element) ? namesIn(element.name) : []));
}

/** The variables that a statement other than an import declares. */
export function declaredBy(statement: ts.Statement): string[] {
  if (ts.isVariableStatement(statement))
    return statement.declarationList.declarations.flatMap(({ name }) => namesIn(name));
  const isNamed = ts.isFunctionDeclaration(statement) || ts.isClassDeclaration(statement);
  return isNamed && statement.name ? [statement.name.text] : [];
}

function importedBy(statement: ts.Statement): string[] {
  const clause = ts.isImportDeclaration(statement) ? statement.importClause : undefined;
  const bindings = clause?.namedBindings;
  const named = bindings && ts.isNamedImports(bindings) ? bindings.elements : [bindings];
  return [clause, ...named].flatMap((each) => each?.name?.text ?? []);
}

const isLocalConstOrLet = (statement: ts.Statement): boolean =>
  ts.isVariableStatement(statement) &&
  (statement.declarationList.flags & ts.NodeFlags.BlockScoped) !== 0 &&
  !hasModifier(statement, ts.SyntaxKind.ExportKeyword);

function awaitsHere(node: ts.Node): boolean {
  if (ts.isFunctionLike(node)) return false;
  const isAwaitUsing =
    ts.isVariableDeclarationList(node) && (node.flags & ts.NodeFlags.AwaitUsing) === ts.NodeFlags.AwaitUsing;
  if (ts.isAwaitExpression(node) || isAwaitUsing || (ts.isForOfStatement(node) && node.awaitModifier))
    return true;
  return ts.forEachChild(node, awaitsHere) === true;
}

function readsImportMeta(node: ts.Node): boolean {
  if (ts.isMetaProperty(node)) return node.keywordToken === ts.SyntaxKind.ImportKeyword;
  return ts.forEachChild(node, readsImportMeta) === true;
}

export function outlineOf(file: ts.SourceFile): Outline {
  const real = file.statements.filter((statement) => !hasModifier(statement, ts.SyntaxKind.DeclareKeyword));
  const declared = real.flatMap((statement) => [...declaredBy(statement), ...importedBy(statement)]);
  const importEquals = real.filter(ts.isImportEqualsDeclaration);
  const assignsExports = real.some(
    (statement) => ts.isExportAssignment(statement) && statement.isExportEquals,
  );
  return {
    hasModuleSyntax: ts.isExternalModule(file) && !assignsExports,
    needsModule:
      (file.text.includes('await') && awaitsHere(file)) ||
      (file.text.includes('.meta') && readsImportMeta(file)),
    redeclared: COMMONJS_VARIABLES.filter((name) => declared.includes(name)),
    clashesWithCommonJs: real
      .filter(isLocalConstOrLet)
      .flatMap(declaredBy)
      .some((name) => COMMONJS_VARIABLES.includes(name)),
    hasImportEquals: importEquals.some(({ moduleReference }) =>
      ts.isExternalModuleReference(moduleReference),
    ),
  };
}
