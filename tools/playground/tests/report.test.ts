import assert from 'node:assert/strict';
import { test } from 'node:test';
import { readRows } from '../page/ui/report';

test('a report is read whatever the width of its headings', () => {
  for (const width of [13, 20]) {
    const row = (heading: string, value: string) => `${heading.padEnd(width)}${value}\n`;
    const text = [
      row('', '  before  after'),
      row('control bits', '5       9'),
      row('verdict', 'ok'),
      row('', 'and more'),
      'an_unpadded_line_of_some_length\n',
    ];
    assert.deepEqual(readRows(text.join('')), [
      { heading: '', lines: ['  before  after'] },
      { heading: 'control bits', lines: ['5       9'] },
      { heading: 'verdict', lines: ['ok', 'and more', 'an_unpadded_line_of_some_length'] },
    ]);
  }
});
