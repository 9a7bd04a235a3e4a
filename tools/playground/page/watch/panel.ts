// Watch: keeps a debugger on the work's run, and starts it afresh when the work changes.
import type { Check, Control, Job, Session } from '../../engine/protocol';
import type { App } from '../app';
import { chooseFiles } from '../keep/open';
import { Activity } from '../ui/activity';
import { button, element, replace } from '../ui/dom';
import type { Panel } from '../ui/tabs';
import { DEFAULT_STEPS, withDefaults } from '../work/job';
import { runJobOf } from '../work/start';
import { Debugger } from './debugger';
import type { Form } from './tape';

const FEWEST_BITS_FOR_A_PICTURE = 256;

export class WatchPanel implements Panel {
  readonly element: HTMLElement;
  private readonly activity: Activity;
  private readonly banner = element('div');
  private readonly holder = element('div');
  private readonly pictureButtons = element('p', { class: 'buttons' });
  private readonly again = button('Start the run', () => this.act(), { hidden: true });
  private debugger: Debugger | null = null;
  private chosenForm: Form | null = null;
  private isVisible = false;
  private isOutdated = true;
  /** A picture is set playing when its program has just been opened, but not after each edit. */
  private isNew = true;

  constructor(private readonly app: App) {
    this.activity = new Activity(app.editor.reveal);
    this.element = element(
      'div',
      { class: 'watch' },
      this.banner,
      this.activity.element,
      this.again,
      this.holder,
      this.pictureButtons,
    );
    app.workspace.follow((_, change) => {
      this.close();
      if (change === 'opened') {
        this.isNew = true;
        this.chosenForm = null;
        replace(this.holder);
      }
    });
    app.workspace.followAtPauses(() => this.refresh());
  }

  act(): void {
    if (this.debugger === null) {
      void this.watchWork();
    } else {
      this.debugger.transport.toggle();
    }
  }

  setVisible(visible: boolean): void {
    this.isVisible = visible;
    if (visible) {
      this.debugger?.show(this.debugger.player.session.moment, '');
      this.refresh();
    } else {
      this.debugger?.player.pause();
      this.app.editor.showNextLine(null);
    }
  }

  /** Shows the run that breaks the promise, or else the one that it differs from. */
  async watchCounterexample(check: Check, isOther = false): Promise<void> {
    const job = isOther ? check.otherRun : check.counterexample;
    if (job === null) {
      return;
    }
    const bounded = withDefaults(job, { 'max-steps': DEFAULT_STEPS });
    const opening = this.open('Fields', (control) => this.app.engine.watch(bounded, control));
    this.app.tabs.goTo('Watch');
    const title = isOther ? 'The second of two runs. ' : 'A counterexample. ';
    const explanation = check.report.counterexample?.explanation ?? '';
    replace(
      this.banner,
      element(
        'p',
        { class: 'verdict unsure with-button' },
        element('span', {}, element('b', {}, title), explanation),
        check.otherRun !== null &&
          button('The other run', () => this.watchCounterexample(check, !isOther)),
        button('Back to my own tape', () => this.watchWork()),
      ),
    );
    const player = (await opening)?.player;
    if (isOther) {
      player?.seek(player.session.end.steps);
    } else {
      player?.toCause();
    }
  }

  private refresh(): void {
    if (this.isVisible && this.isOutdated) {
      void this.watchWork();
    }
  }

  private async watchWork(): Promise<void> {
    const { engine, workspace, pictures } = this.app;
    const work = workspace.work;
    const hasPicture = work.settings.tape === 'picture';
    const opened = await this.open(hasPicture ? 'Picture' : 'Fields', async (control) => {
      const measure = async (job: Job) => (await engine.watch(job, control)).tapeLength;
      return engine.watch(await runJobOf(work, pictures.current, measure), control);
    });
    if (opened === null) {
      return;
    }
    this.offerPictures(hasPicture, opened.player.session);
    if (hasPicture && this.isNew && this.isVisible) {
      introduce(opened);
    }
    this.isNew = false;
  }

  private async open(
    form: Form,
    start: (control: Control) => Promise<Session>,
  ): Promise<Debugger | null> {
    this.close();
    this.isOutdated = false;
    const session = await this.activity.run('Running', start);
    if (session === null) {
      this.again.hidden = !this.activity.hasFailed;
      return null;
    }
    this.debugger = new Debugger(session, {
      editor: this.app.editor,
      activity: this.activity,
      form: this.chosenForm ?? form,
      formChosen: (chosen) => {
        this.chosenForm = chosen;
      },
    });
    replace(this.holder, this.debugger.element);
    this.holder.inert = false;
    return this.debugger;
  }

  /** The old run stays in sight, faded, so that the page does not jump at each key. */
  private close(): void {
    this.activity.cancel();
    this.debugger?.player.close();
    this.debugger = null;
    this.isOutdated = true;
    this.holder.inert = true;
    this.again.hidden = true;
    replace(this.banner);
    replace(this.pictureButtons);
  }

  private offerPictures(hasPicture: boolean, { tapeLength }: Session): void {
    const { workspace, pictures } = this.app;
    const lendPicture = (): void => {
      this.chosenForm = null;
      this.isNew = true;
      workspace.set('tape', 'picture');
    };
    replace(
      this.pictureButtons,
      tapeLength >= FEWEST_BITS_FOR_A_PICTURE &&
        !hasPicture &&
        button('Lend it a picture', lendPicture),
      hasPicture && button('Lend it your own picture…', () => chooseFiles(this.app, 'image/*')),
      hasPicture &&
        pictures.isOwn &&
        button('Bring back the cat', () => pictures.useCat().then(lendPicture)),
    );
  }
}

/** For those who want no motion, a still in which part of the picture is scrambled. */
function introduce({ transport, player }: Debugger): void {
  if (matchMedia('(prefers-reduced-motion: reduce)').matches) {
    player.seek(Math.floor(player.session.end.steps / 14));
  } else {
    transport.toggle();
  }
}
