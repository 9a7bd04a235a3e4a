// Light or dark follows the system until the button is pressed, as for a projector.
import { type Keepsake, recall, remember } from '../keep/view';
import { byId } from './dom';

const THEME: Keepsake = { store: 'localStorage', key: 'catvm.theme.v1' };

export function offerThemes(): void {
  const { dataset } = document.documentElement;
  dataset.theme = recall(THEME) ?? '';
  byId('theme', HTMLButtonElement).addEventListener('click', () => {
    const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
    const chosen = (dataset.theme || system) === 'dark' ? 'light' : 'dark';
    // Going back to the system's choice is a way to follow it again.
    dataset.theme = chosen === system ? '' : chosen;
    remember(THEME, dataset.theme);
  });
}
