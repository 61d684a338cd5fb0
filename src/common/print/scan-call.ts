// Finds the arguments of a call in JavaScript or TypeScript source, so that a failure can quote them.
const GAP = /(?:\s+|\/\/.*|\/\*[\s\S]*?\*\/)*/y;
const WORD = /[\p{ID_Continue}$#]+/uy;
const STRING = /'(?:[^'\\\n]|\\\r\n|\\[\s\S])*'|"(?:[^"\\\n]|\\\r\n|\\[\s\S])*"/y;
const REGEX = /\/(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\/\w*/y;
const TEMPLATE_TEXT = /(?:[^`\\$]|\\[\s\S]|\$(?!\{))*(?:`|\$\{)/y;
const PUNCTUATION = /\+\+|--|=>|<<|\.\.\.|[\s\S]/y;
const BEFORE_OPERAND = /^(?:return|typeof|instanceof|in|of|new|delete|void|throw|case|do|else|yield|await)$/;
const BEFORE_CONDITION = /^(?:if|while|for|with)$/;
const CLOSERS: Record<string, string> = { '(': ')', '[': ']', '{': '}' };

interface Scanner {
  text: string;
  at: number;
  /** What must close each open bracket. A backtick stands for `${`, and `if` for a statement's condition. */
  open: string[];
  /** The previous token, unless it named a property. */
  previous: string;
  /** Whether a slash here would divide. After `}` only a parser could tell. */
  afterValue: boolean | undefined;
}

function take(scanner: Scanner, pattern: RegExp): string | undefined {
  pattern.lastIndex = scanner.at;
  const token = pattern.exec(scanner.text)?.[0];
  scanner.at += token?.length ?? 0;
  return token;
}

function takeTemplateText(scanner: Scanner): boolean {
  const text = take(scanner, TEMPLATE_TEXT);
  scanner.afterValue = text?.endsWith('`');
  if (!scanner.afterValue) scanner.open.push('`');
  return text !== undefined;
}

function takePunctuation(scanner: Scanner, typeArguments: boolean): boolean {
  const { open, previous, afterValue } = scanner;
  const touchesPrevious = /\S/.test(scanner.text[scanner.at - 1] ?? ' ');
  const token = take(scanner, PUNCTUATION);
  if (token === undefined) return false;
  scanner.previous = token;
  // TypeScript's `x!` and JavaScript's `x++` leave a value behind.
  scanner.afterValue =
    (token === '!' && touchesPrevious) || token === '++' || token === '--' ? afterValue : false;
  if (token === '`') return takeTemplateText(scanner);
  if (token === '<' && afterValue !== true) return false;
  if (token === '<' && typeArguments && touchesPrevious) open.push('>');
  else if (token === '>' && open.at(-1) === '>') open.pop();
  else if (token === '(' && BEFORE_CONDITION.test(previous)) open.push('if');
  else if (token in CLOSERS) open.push(CLOSERS[token] as string);
  else if (')]}'.includes(token)) {
    const expected = open.pop();
    if (token === '}' && expected === '`') return takeTemplateText(scanner);
    scanner.afterValue = token === '}' ? undefined : expected !== 'if';
    return token === (expected === 'if' ? ')' : expected);
  }
  return true;
}

/** False if the text is not understood, which includes JSX. */
function takeToken(scanner: Scanner, typeArguments: boolean): boolean {
  const first = scanner.text[scanner.at];
  if (first === '/' && scanner.afterValue === undefined) return false;
  if (first === "'" || first === '"' || (first === '/' && !scanner.afterValue)) {
    scanner.previous = first;
    scanner.afterValue = true;
    return take(scanner, first === '/' ? REGEX : STRING) !== undefined;
  }
  const word = take(scanner, WORD);
  if (word === undefined) return takePunctuation(scanner, typeArguments);
  scanner.previous = scanner.previous === '.' ? '' : word;
  scanner.afterValue = !BEFORE_OPERAND.test(scanner.previous);
  return true;
}

export interface ScannedCall {
  /** The source of each argument, without the comments around it. */
  args: string[];
  /** The text up to and including the closing parenthesis, without its line comments. */
  code: string;
  rest: string;
}

/** Reads what follows a call's opening parenthesis. With `typeArguments`, a `<` that touches a name opens a bracket. */
export function scanCall(text: string, typeArguments: boolean): ScannedCall | undefined {
  const scanner: Scanner = { text, at: 0, open: [], previous: '', afterValue: false };
  const args: string[] = [];
  let code = '';
  let start: number | undefined;
  while (true) {
    const end = scanner.at;
    code += take(scanner, GAP)?.replace(/(\/\*[\s\S]*?\*\/)|\/\/.*/g, '$1');
    const { at } = scanner;
    if (scanner.open.length === 0 && (text[at] === ',' || text[at] === ')')) {
      if (start !== undefined) args.push(text.slice(start, end));
      if (text[at] === ')') return { args, code: `${code})`, rest: text.slice(at + 1) };
      start = undefined;
    } else start ??= at;
    if (!takeToken(scanner, typeArguments)) return undefined;
    code += text.slice(at, scanner.at);
  }
}

/**
 * The index in `line` at which the name of the call at `index` starts. Compiled to CommonJS, a call of an imported
 * function is located at its parenthesis.
 */
export function startOfCallName(line: string, index: number): number {
  if (line[index] !== '(') return index;
  const before = line.slice(Math.max(0, index - 100), index);
  return index - (/[\w$]*$/.exec(before)?.[0].length ?? 0);
}
