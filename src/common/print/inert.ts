// Users' text on its way to the console, where a terminal or a CI system would act on parts of it.
import { stripVTControlCharacters } from 'node:util';

const CONTROL = /[^\P{Cc}\t\n]/gu;
const LINE_BREAK = /\r\n?|[\u2028\u2029]/g;
// GitHub Actions obeys `::name ...::` at the start of a line, and `##[name]` anywhere.
const WORKFLOW_COMMAND = /^([^\S\n]*):(?=:[a-z][\w-]*(?: .*)?::)/gim;
const OLD_WORKFLOW_COMMAND = /##(?=\[[a-z])/gi;

export function hexEscape(character: string): string {
  return `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`;
}

export function inert(text: string): string {
  return (text.includes('\x1b') ? stripVTControlCharacters(text) : text)
    .replace(LINE_BREAK, '\n')
    .replace(CONTROL, hexEscape)
    .replace(WORKFLOW_COMMAND, '$1: ')
    .replace(OLD_WORKFLOW_COMMAND, '## ');
}

export function inertLine(text: string): string {
  return inert(text).replaceAll('\n', '\\n');
}

export function inertLines(text: string): string[] {
  return text === '' ? [] : inert(text).replace(/\n$/, '').split('\n');
}
