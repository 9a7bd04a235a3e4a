// The fields round the editor: the program's name, its parameters, bounds and inputs.
import type { Parameter } from '../../engine/protocol';
import { byId, type Child, element, replace } from '../ui/dom';
import { Fields, labelled, textInput } from '../ui/fields';
import { isCircuit, type Setting } from '../work/work';
import type { Workspace } from '../work/workspace';

/** The result is to be told which parameters the program declares. */
export function showInputs(workspace: Workspace): (declared: Parameter[]) => void {
  const fields = new Fields(workspace);
  const parameters = new ParameterFields(workspace);
  const wires = element(
    'div',
    { class: 'fields', role: 'group', 'aria-label': 'Wires' },
    fields.line('dirty', 'Dirty wires', 'such as q[3-7]'),
    fields.line('zeroed', 'Zeroed wires'),
    fields.flag('any-phase', 'Any phase'),
    fields.lines('ensure', 'Ensure, one to a line', 'such as b += a', 2),
    fields.line('set', 'Wires start as', 'such as a=3 b=5'),
    fields.line('outcomes', 'Outcomes', 'from the seed'),
  );
  const name = byId('name', HTMLInputElement);
  name.addEventListener('input', () => workspace.edit({ name: name.value }));
  workspace.follow((work) => {
    wires.hidden = !isCircuit(work);
    if (name.value !== work.name) {
      name.value = work.name;
    }
  });
  replace(
    byId('inputs', HTMLElement),
    parameters.element,
    wires,
    boundsSection(workspace, fields),
    dataSection(workspace, fields),
  );
  return (declared) => parameters.show(declared);
}

/** Its heading lists those of `settings` that are set, so that none acts unseen. */
function section(
  workspace: Workspace,
  title: string,
  settings: Setting[],
  children: Child[],
): HTMLElement {
  const inUse = element('small');
  workspace.follow((work) => {
    inUse.textContent = settings
      .filter((setting) => work.settings[setting] !== undefined)
      .map((setting) => {
        const value = work.settings[setting] ?? '';
        return /^\S{1,12}$/.test(value) ? `${setting} ${value}` : setting;
      })
      .join(' · ');
  });
  return element(
    'details',
    {},
    element('summary', {}, title, inUse),
    element('div', { class: 'fields' }, ...children),
  );
}

function boundsSection(workspace: Workspace, fields: Fields): HTMLElement {
  const settings: Setting[] = ['clean', 'cat', 'errors', 'max-steps', 'tape', 'seed', 'no-claims'];
  return section(workspace, 'Bounds and tape', settings, [
    fields.line('clean', 'Clean bits allowed', '2^24'),
    fields.line('cat', 'Tape length', 'as declared'),
    fields.line('errors', 'Errors allowed', 'as declared'),
    fields.line('max-steps', 'Steps allowed', 'a billion'),
    fields.choice('tape', 'The tape starts as', {
      '': 'random bits',
      picture: 'a picture',
      zeros: 'zeros',
      ones: 'ones',
    }),
    fields.line('seed', 'Seed', '0'),
    fields.flag('no-claims', 'Skip the claims'),
  ]);
}

function dataSection(workspace: Workspace, fields: Fields): HTMLElement {
  const settings: Setting[] = ['data', 'graph', 'tape-data', 'input', 'coins', 'witness'];
  return section(workspace, 'Data and graph', settings, [
    element(
      'div',
      { class: 'pair' },
      fields.lines('data', 'Data, as JSON', 'Type here, or drop a file'),
      fields.lines('graph', 'Graph', 'An edge to a line, or drop a file'),
    ),
    fields.choice('graph-format', 'Format of the graph', {
      '': 'as the file says',
      edges: 'edge list',
      dimacs: 'DIMACS',
      mtx: 'Matrix Market',
      konect: 'KONECT',
      metis: 'METIS',
    }),
    fields.flag('undirected', 'Undirected'),
    fields.flag('renumber', 'Vertices have names'),
    fields.lines('tape-data', 'Values on the tape, as JSON', '{"y": [1, 2, 3]}'),
    fields.line('input', 'Raw input', '0110…'),
    fields.line('coins', 'Coins', 'from the seed'),
    fields.line('witness', 'Witness', '0110…'),
  ]);
}

class ParameterFields {
  readonly element = element('div', {
    class: 'fields parameters',
    role: 'group',
    'aria-label': 'Parameters',
  });
  private readonly inputs = new Map<string, HTMLInputElement>();
  private shown = '';

  constructor(private readonly workspace: Workspace) {
    workspace.follow((_, change) => {
      if (change === 'opened') {
        this.inputs.clear();
        this.shown = '';
        this.show([]);
      }
    });
  }

  show(declared: Parameter[]): void {
    // A value keeps its field when the text loses the parameter, or it could not be taken back.
    const leftOver = [...this.workspace.work.parameters.keys()]
      .filter((name) => !declared.some((parameter) => parameter.name === name))
      .map((name) => ({ name, default: null }));
    const all = [...declared, ...leftOver];
    if (JSON.stringify(all) === this.shown) {
      return;
    }
    this.shown = JSON.stringify(all);
    // One who is typing in a field goes on in it, though it moves among the others.
    const focused = [...this.inputs.values()].find((input) => input === document.activeElement);
    replace(this.element, ...all.map((parameter) => this.field(parameter)));
    focused?.focus();
  }

  private field({ name, default: standard }: Parameter): HTMLElement {
    const input = this.inputs.get(name) ?? this.newInput(name);
    input.placeholder = standard ?? '';
    return labelled(name, input, 'parameter');
  }

  private newInput(name: string): HTMLInputElement {
    const input = textInput('');
    input.value = this.workspace.work.parameters.get(name) ?? '';
    input.addEventListener('input', () => this.workspace.setParameter(name, input.value));
    this.inputs.set(name, input);
    return input;
  }
}
