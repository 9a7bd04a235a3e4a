// Light or dark follows the system until the button is pressed, as for a projector.
import { byId } from './dom';

export function offerThemes(): void {
  const root = document.documentElement;
  byId('theme', HTMLButtonElement).addEventListener('click', () => {
    const system = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
    root.dataset.theme = (root.dataset.theme ?? system) === 'dark' ? 'light' : 'dark';
  });
}
