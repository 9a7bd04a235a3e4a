// The one line at the foot of the window, for what belongs to no panel.
import { button, byId, element, replace } from './dom';

export interface Offer {
  label: string;
  action: () => void;
}

export function notify(message: string, offer?: Offer): void {
  const accept = (): void => {
    dismissNotice();
    offer?.action();
  };
  replace(
    byId('notice', HTMLElement),
    element('p', {}, message),
    offer !== undefined && button(offer.label, accept),
    button('Dismiss', dismissNotice),
  );
}

export function dismissNotice(): void {
  replace(byId('notice', HTMLElement));
}
