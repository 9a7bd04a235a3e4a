// The buttons and the slider that move the run.
import { button, element, replace, svg } from '../ui/dom';
import { grouped } from '../ui/words';
import type { Pace, Player } from './player';

const ICONS = {
  toEarlierStop: 'M2 3h2v10H2zM9 3v10L4 8zM14 3v10L9 8z',
  back: 'M13 7H7V3L2 8l5 5V9h6z',
  play: 'M4 2v12l10-6z',
  pause: 'M3 2h4v12H3zM9 2h4v12H9z',
  forward: 'M3 7h6V3l5 5-5 5V9H3z',
  toLaterStop: 'M12 3h2v10h-2zM7 3v10l5-5zM2 3v10l5-5z',
};

/** A run of up to this many steps is played by statements at first. */
const SHORT_RUN = 60;

function icon(name: keyof typeof ICONS): SVGElement {
  return svg(
    'svg',
    { viewBox: '0 0 16 16', 'aria-hidden': 'true' },
    svg('path', { d: ICONS[name] }),
  );
}

function iconButton(name: keyof typeof ICONS, label: string, action: () => void): HTMLElement {
  return button(icon(name), action, { 'aria-label': label, title: label });
}

export class Transport {
  readonly element: HTMLElement;
  private readonly playButton = button(null, () => this.toggle(), { class: 'primary play' });
  private readonly slider = element('input', { type: 'range', 'aria-label': 'Step of the run' });
  private readonly counter = element('span', { class: 'counter' });
  private readonly paces = element(
    'select',
    { 'aria-label': 'Speed' },
    element('option', { value: 10 }, 'in 10 s'),
    element('option', { value: 60 }, 'in a minute'),
    element('option', { value: 'statements' }, 'by statement'),
  );
  private isDragged = false;

  constructor(private readonly player: Player) {
    const { steps } = player.session.end;
    this.slider.max = String(steps);
    this.paces.value = steps <= SHORT_RUN ? 'statements' : '10';
    this.element = element(
      'div',
      { class: 'transport' },
      element(
        'div',
        { class: 'buttons' },
        iconButton('toEarlierStop', 'Back to a marked line, or the start', () =>
          player.toStop('backwards'),
        ),
        iconButton('back', 'Step back', () => player.step('backwards')),
        this.playButton,
        iconButton('forward', 'Step forward', () => player.step('forwards')),
        iconButton('toLaterStop', 'On to a marked line, or the end', () =>
          player.toStop('forwards'),
        ),
      ),
      this.paces,
      this.counter,
      this.slider,
    );
    this.slider.addEventListener('input', () => player.seek(this.slider.valueAsNumber));
    this.slider.addEventListener('keydown', (event) => this.onSliderKey(event));
    this.slider.addEventListener('pointerdown', () => {
      this.isDragged = true;
    });
    for (const kind of ['pointerup', 'pointercancel', 'blur']) {
      this.slider.addEventListener(kind, () => {
        this.isDragged = false;
      });
    }
    this.showPlaying(false);
  }

  toggle(): void {
    if (this.player.playing) {
      this.player.pause();
    } else {
      const pace = (): Pace =>
        this.paces.value === 'statements' ? 'statements' : Number(this.paces.value);
      void this.player.play(pace);
    }
  }

  showStep(steps: number): void {
    this.counter.textContent = `step ${grouped(steps)} of ${grouped(this.player.session.end.steps)}`;
    if (!this.isDragged) {
      this.slider.value = String(steps);
    }
  }

  showPlaying(playing: boolean): void {
    replace(this.playButton, icon(playing ? 'pause' : 'play'), playing ? 'Pause' : 'Play');
  }

  private onSliderKey(event: KeyboardEvent): void {
    if (event.key === 'ArrowLeft' || event.key === 'ArrowRight') {
      event.preventDefault();
      this.player.step(event.key === 'ArrowLeft' ? 'backwards' : 'forwards');
    } else if (event.key === ' ') {
      event.preventDefault();
      this.toggle();
    }
  }
}
