import { styleText } from 'node:util';

export type Color = 'red' | 'green' | 'yellow' | 'cyan' | 'dim' | 'bold';
export type Paint = (color: Color, text: string) => string;

export function painter(enabled: boolean): Paint {
  // The settings have already weighed the terminal, the flags and the variables.
  return (color, text) => (enabled && text ? styleText(color, text, { validateStream: false }) : text);
}
