// The program's assembly, beside it on request.
import { EditorState } from '@codemirror/state';
import type { App } from '../app';
import { byId } from '../ui/dom';
import { jobOf } from '../work/job';
import { highlighterFor } from './languages';
import { look, mountEditor } from './look';

export function offerAssembly({ engine, workspace }: App): void {
  const toggle = byId('show-assembly', HTMLButtonElement);
  const host = byId('assembly', HTMLElement);
  const view = mountEditor(host);
  const extensions = [look('Assembly'), highlighterFor('cas'), EditorState.readOnly.of(true)];
  view.setState(EditorState.create({ extensions }));

  async function refresh(): Promise<void> {
    if (host.hidden) {
      return;
    }
    const work = workspace.work;
    const text = await engine
      .assembly(jobOf(work))
      .catch(() => '; There is no assembly while the program has errors.');
    if (work === workspace.work) {
      view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert: text } });
    }
  }

  toggle.addEventListener('click', () => {
    host.hidden = !host.hidden;
    toggle.setAttribute('aria-pressed', String(!host.hidden));
    void refresh();
  });
  workspace.followAtPauses(refresh);
}
