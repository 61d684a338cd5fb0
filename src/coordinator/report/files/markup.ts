// Writes XML in which users' text stays text.
import { stripVTControlCharacters } from 'node:util';
import type { Properties } from '../../../common/protocol/results.js';

export type Attributes = Record<string, string | number | undefined>;

export const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';
// XML 1.0 has no way to write these, not even as references.
const FORBIDDEN = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
const ENTITIES: Record<string, string> = {
  '<': '&lt;',
  '>': '&gt;',
  '&': '&amp;',
  '"': '&quot;',
  "'": '&apos;',
  '\t': '&#x09;',
  '\n': '&#x0A;',
  '\r': '&#x0D;',
};

function legal(text: string): string {
  return text.replace(
    FORBIDDEN,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

function escaped(value: string | number): string {
  return legal(String(value)).replace(/[<>&"'\t\n\r]/g, (character) => ENTITIES[character] as string);
}

function cdata(text: string): string {
  return `<![CDATA[${legal(stripVTControlCharacters(text)).replaceAll(']]>', ']]]]><![CDATA[>')}]]>`;
}

/** A tag without its closing bracket. */
export function tag(depth: number, name: string, attributes: Attributes): string {
  let text = `${'  '.repeat(depth)}<${name}`;
  for (const [key, value] of Object.entries(attributes)) {
    if (value !== undefined) text += ` ${key}="${escaped(value)}"`;
  }
  return text;
}

export function textElement(name: string, attributes: Attributes, text: string): string {
  return text === '' ? '' : `${tag(3, name, attributes)}>${cdata(text)}</${name}>\n`;
}

export function parentElement(depth: number, name: string, attributes: Attributes, children: string): string {
  const start = tag(depth, name, attributes);
  return children === '' ? `${start} />\n` : `${start}>\n${children}${'  '.repeat(depth)}</${name}>\n`;
}

export function propertiesXml(depth: number, properties: Properties): string {
  const lines = Object.entries(properties).map(
    ([name, value]) => `${tag(depth + 1, 'property', { name, value })}/>\n`,
  );
  return lines.length > 0 ? parentElement(depth, 'properties', {}, lines.join('')) : '';
}
