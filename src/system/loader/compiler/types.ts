// What goes to the compiler and comes back. All of it is plain data, since it is kept in the cache.

export interface Request {
  source: string;
  syntax: 'ts' | 'tsx' | 'jsx';
  format: 'module' | 'commonjs';
  /** Those of tsconfig.json that change what is emitted, spelt as there. */
  options: Record<string, string | boolean | undefined>;
  hasConfig: boolean;
}

export type Span = [start: number, end: number];

/** One name that an ES module exports. Without `name` it is an `export * from`. */
export interface Export {
  name?: string;
  /** Where it comes from, if the module only passes it on. */
  from?: { specifier: string; name?: string };
}

/** A name in an ES module's import or export list that may be a type's, which the compiler cannot see. */
export interface Suspect {
  name: string;
  specifier: string;
  span: Span;
  /** For an import: its variable, and the entries of `export { … }` that pass it on. */
  local?: string;
  passedOn: Span[];
  /** For `export { … } from`. */
  exportedAs?: string;
}

/** What the source says of itself. */
export interface Outline {
  hasModuleSyntax: boolean;
  /** It has a top-level await, or `import.meta`. */
  needsModule: boolean;
  /** Those of CommonJS's variables, such as `require`, that it declares itself. */
  redeclared: string[];
  /** One of those cannot stand beside CommonJS's own, as a `var` could. */
  clashesWithCommonJs: boolean;
  /** It has an `import x = require()`. */
  hasImportEquals: boolean;
}

export interface Compiled extends Outline {
  code: string;
  /** Those of a source map. */
  mappings: string;
  /** What is still imported once the types are gone. */
  specifiers: string[];
  exports: Export[];
  suspects: Suspect[];
  /** A syntax error, and where in the source it is. */
  problem?: { message: string; offset: number };
}
