// All that is shown of one run: the controls, the tape and the clean memory.
import type { Moment, Session } from '../../engine/protocol';
import type { Activity } from '../ui/activity';
import { button, element, replace } from '../ui/dom';
import { figure } from '../ui/report';
import { grouped } from '../ui/words';
import type { Editor } from '../write/editor';
import { memoryTables } from './memory';
import { type Audience, Player } from './player';
import { ownFrame, StatusLine, troubleOf } from './status';
import { type Form, Tape } from './tape';
import { Transport } from './transport';

export interface Surroundings {
  editor: Editor;
  activity: Activity;
  form: Form;
  formChosen(form: Form): void;
}

export class Debugger implements Audience {
  readonly element: HTMLElement;
  readonly player: Player;
  readonly transport: Transport;
  private readonly editor: Editor;
  private readonly tape: Tape | null;
  private readonly statusLine: StatusLine;
  private readonly status = element('p', { class: 'status', role: 'status' });
  private readonly figures = element('div', { class: 'figures' });
  private readonly memory = element('div', { class: 'memory' });

  constructor(
    private readonly session: Session,
    { editor, activity, form, formChosen }: Surroundings,
  ) {
    const player = new Player(session, activity, this);
    const toLastWrite = (first: number, bits: number): void => player.toLastWrite(first, bits);
    const trouble = troubleOf(session.end);
    this.editor = editor;
    this.player = player;
    this.transport = new Transport(player);
    this.statusLine = new StatusLine(session);
    this.tape =
      session.tapeLength > 0 ? new Tape(session, form, { toLastWrite, formChosen }) : null;
    this.element = element(
      'div',
      { class: 'debugger' },
      trouble !== null &&
        element(
          'p',
          { class: 'verdict bad with-button' },
          element('span', {}, trouble),
          session.end.status !== 'step-limit' && button('Go to the cause', () => player.toCause()),
        ),
      this.transport.element,
      this.status,
      element(
        'div',
        { class: 'machine' },
        this.tape?.element ?? element('p', { class: 'hint' }, 'This program borrows no tape.'),
        element(
          'section',
          { 'aria-label': 'Clean memory' },
          this.figures,
          element('h3', {}, 'Clean memory'),
          this.memory,
        ),
      ),
    );
    this.show(session.moment, '');
  }

  show(moment: Moment, note: string): void {
    const { audit, liveClean, steps } = moment;
    this.transport.showStep(steps);
    this.tape?.draw(moment);
    replace(
      this.status,
      note !== '' && element('b', { class: 'note' }, `${note} `),
      ...this.statusLine.describe(moment),
    );
    replace(this.memory, ...memoryTables(moment));
    const wrong = figure(
      'Wrong bits',
      grouped(audit.cat.errors),
      `${grouped(audit.cat.allowed)} allowed at the end`,
    );
    wrong.classList.toggle('bad', audit.cat.errors > 0);
    const peak = `${grouped(this.session.end.clean.peak)} at the peak`;
    replace(this.figures, figure('Live clean bits', grouped(liveClean), peak), wrong);
    const frame = ownFrame(this.session, moment);
    this.editor.showNextLine(
      frame?.place ? { line: frame.place.line, backwards: frame.backwards } : null,
    );
  }

  playingChanged(playing: boolean): void {
    this.transport.showPlaying(playing);
    // A screen reader would otherwise read out every frame.
    this.status.setAttribute('aria-live', playing ? 'off' : 'polite');
  }

  stopLines(): number[] {
    return this.editor.stopLines;
  }
}
