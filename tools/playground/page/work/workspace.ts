// The work that is open, and those who follow its changes.
import type { Setting, Work } from './work';

export type Change = 'opened' | 'edited';
type Follower = (work: Work, change: Change) => void;

const PAUSE_IN_TYPING_MS = 300;

export class Workspace {
  private readonly followers: Follower[] = [];

  constructor(private current: Work) {}

  get work(): Work {
    return this.current;
  }

  /** `follower` hears of the work that is open now, and then of every change. */
  follow(follower: Follower): void {
    this.followers.push(follower);
    follower(this.current, 'opened');
  }

  /** For what is slow: `follower` hears of edits only at a pause in the typing. */
  followAtPauses(follower: () => void): void {
    let timer = 0;
    this.follow((_, change) => {
      window.clearTimeout(timer);
      timer = window.setTimeout(follower, change === 'edited' ? PAUSE_IN_TYPING_MS : 0);
    });
  }

  /** Replaces the work by another. The shelf keeps the old one if it was edited. */
  open(work: Work): void {
    this.announce(work, 'opened');
  }

  edit(changes: Partial<Work>): void {
    this.announce({ ...this.current, ...changes }, 'edited');
  }

  /** '' brings back the default. */
  set(setting: Setting, value: string): void {
    const settings = { ...this.current.settings, [setting]: value };
    if (value === '') {
      delete settings[setting];
    }
    this.edit({ settings });
  }

  setParameter(name: string, value: string): void {
    const parameters = new Map(this.current.parameters).set(name, value);
    if (value === '') {
      parameters.delete(name);
    }
    this.edit({ parameters });
  }

  private announce(work: Work, change: Change): void {
    this.current = work;
    for (const follower of this.followers) {
      follower(work, change);
    }
  }
}
