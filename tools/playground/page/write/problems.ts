// Has the library read the program as it is typed, and shows what it says.
import type { Parameter } from '../../engine/protocol';
import type { App } from '../app';
import { byId, element, replace } from '../ui/dom';
import { remarkList } from '../ui/remarks';
import { messageOf } from '../ui/words';
import { jobOf } from '../work/job';

export function showProblems(
  { engine, workspace, editor }: App,
  showParameters: (declared: Parameter[]) => void,
): void {
  const problems = byId('problems', HTMLElement);

  async function analyse(): Promise<void> {
    const work = workspace.work;
    try {
      const { ok, diagnostics, parameters } = await engine.analyse(jobOf(work));
      if (work !== workspace.work) {
        return; // the places are those of an older text
      }
      replace(problems, diagnostics.length > 0 && remarkList(diagnostics, editor.reveal));
      editor.underline(diagnostics);
      if (ok) {
        showParameters(parameters);
      }
    } catch (error) {
      replace(problems, element('p', {}, messageOf(error)));
    }
  }

  workspace.followAtPauses(analyse);
}
