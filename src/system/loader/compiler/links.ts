// Reads what a compiled ES module imports and exports.
import ts from 'typescript6';
import { declaredBy, hasModifier } from './outline.js';
import type { Compiled, Export, Span, Suspect } from './types.js';

export function specifierOf(statement: ts.Statement): string | undefined {
  const links = ts.isImportDeclaration(statement) || ts.isExportDeclaration(statement);
  return links ? (statement.moduleSpecifier as ts.StringLiteral | undefined)?.text : undefined;
}

const originalName = ({ propertyName, name }: ts.ImportOrExportSpecifier): string =>
  (propertyName ?? name).text;

function exportsOfDeclaration(statement: ts.Statement): Export[] {
  if (ts.isExportAssignment(statement) || hasModifier(statement, ts.SyntaxKind.DefaultKeyword))
    return [{ name: 'default' }];
  return hasModifier(statement, ts.SyntaxKind.ExportKeyword)
    ? declaredBy(statement).map((name) => ({ name }))
    : [];
}

export function linksOf(code: string): Pick<Compiled, 'specifiers' | 'exports' | 'suspects'> {
  const file = ts.createSourceFile('compiled.js', code, ts.ScriptTarget.Latest);
  const spanOf = (node: ts.Node): Span => [node.getStart(file), node.end];
  const imports = new Map<string, Suspect>();
  for (const statement of file.statements.filter(ts.isImportDeclaration)) {
    const bindings = statement.importClause?.namedBindings;
    for (const entry of bindings && ts.isNamedImports(bindings) ? bindings.elements : []) {
      const local = entry.name.text;
      const specifier = specifierOf(statement) as string;
      imports.set(local, { name: originalName(entry), specifier, span: spanOf(entry), local, passedOn: [] });
    }
  }

  const exports = file.statements.flatMap(exportsOfDeclaration);
  const reexports: Suspect[] = [];
  for (const statement of file.statements.filter(ts.isExportDeclaration)) {
    const { exportClause } = statement;
    const specifier = specifierOf(statement);
    if (!exportClause) exports.push({ from: { specifier: specifier as string } });
    else if (ts.isNamespaceExport(exportClause)) exports.push({ name: exportClause.name.text });
    for (const entry of exportClause && ts.isNamedExports(exportClause) ? exportClause.elements : []) {
      const [name, exportedAs] = [originalName(entry), entry.name.text];
      const from = specifier === undefined ? imports.get(name) : { specifier, name };
      exports.push({ name: exportedAs, from: from && { specifier: from.specifier, name: from.name } });
      if (specifier === undefined) imports.get(name)?.passedOn.push(spanOf(entry));
      else reexports.push({ name, specifier, span: spanOf(entry), exportedAs, passedOn: [] });
    }
  }

  // Decorators' metadata names a type in case it is a class, which keeps its import.
  const mayBeType = ({ local, passedOn }: Suspect): boolean =>
    passedOn.length > 0 || code.includes(` = typeof ${local} !== "undefined" && `);
  const specifiers = file.statements.flatMap((statement) => specifierOf(statement) ?? []);
  return { specifiers, exports, suspects: [...[...imports.values()].filter(mayBeType), ...reexports] };
}
