// The clean memory of a paused run: each open call, innermost first, with its variables.
import type { Frame, Moment, Variable } from '../../engine/protocol';
import { element } from '../ui/dom';
import { counted } from '../ui/words';

function valueText({ values, length, refers_to: target }: Variable): string {
  if (length === null) {
    return values.join(' ');
  }
  if (target !== undefined) {
    return ''; // the array is shown under its own name
  }
  return `[${values.join(' ')}${values.length < length ? ' …' : ''}]`;
}

function variableRow(variable: Variable): HTMLElement {
  const { name, bits, refers_to: target } = variable;
  return element(
    'tr',
    {},
    element(
      'th',
      { scope: 'row' },
      name,
      target !== undefined && target !== name && ` → ${target}`,
    ),
    element('td', {}, valueText(variable)),
    element('td', { class: 'bits' }, bits > 0 && counted(bits, 'bit')),
  );
}

function frameTable({ procedure, backwards, variables }: Frame): HTMLElement {
  return element(
    'table',
    {},
    element('caption', {}, procedure, backwards && element('em', {}, ' backwards')),
    ...variables.map(variableRow),
  );
}

export function memoryTables({ frames, audit }: Moment): HTMLElement[] {
  const tables = frames.map(frameTable);
  if (audit.output.length === 0) {
    return tables;
  }
  const last = audit.output.slice(-32).join(' ');
  const earlier = audit.output.length > 32 ? '… ' : '';
  return [...tables, element('p', {}, 'Output: ', element('code', {}, earlier, last))];
}
