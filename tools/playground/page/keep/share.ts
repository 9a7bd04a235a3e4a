// Makes links, and opens them.
import type { App } from '../app';
import { byId } from '../ui/dom';
import { notify } from '../ui/notice';
import { messageOf } from '../ui/words';
import { type Linked, readFragment, writeFragment } from './link';

/** What the address holds, if anything. A link that cannot be opened gets a notice. */
export async function takeLink(): Promise<Linked | null> {
  const fragment = location.hash;
  if (fragment === '') {
    return null;
  }
  // Otherwise a reload would go back to the link, and leave the edits behind.
  history.replaceState(null, '', location.pathname + location.search);
  try {
    return await readFragment(fragment);
  } catch (error) {
    notify(`The link was not opened, because ${messageOf(error)}. Your work is as it was.`);
    return null;
  }
}

export function offerLinks({ workspace, tabs }: App): void {
  window.addEventListener('hashchange', async () => {
    const linked = await takeLink();
    if (linked !== null) {
      workspace.open(linked.work);
      tabs.show(linked.tab);
    }
  });

  byId('share', HTMLButtonElement).addEventListener('click', async () => {
    try {
      const fragment = await writeFragment({ work: workspace.work, tab: tabs.current });
      await showLink(new URL(fragment, location.href).href);
    } catch (error) {
      notify(`No link was made, because ${messageOf(error)}. Save the work as a file instead.`);
    }
  });
}

async function showLink(link: string): Promise<void> {
  const field = byId('link', HTMLInputElement);
  const copied = byId('copied', HTMLElement);
  field.value = link;
  copied.textContent = 'Copy it from here.';
  byId('share-dialog', HTMLDialogElement).showModal();
  field.select();
  try {
    await navigator.clipboard.writeText(link);
    copied.textContent = 'It is on the clipboard.';
  } catch {
    // A page that is not served over https has no clipboard, and the field has the link.
  }
}
