// Puts the page together, and opens the first program: a link's, the last one, or the picture's.
import { createEngine } from '../engine/client';
import type { App } from './app';
import { CheckPanel } from './check/panel';
import { acceptDrops } from './keep/open';
import { keepWork, restoredWork } from './keep/restore';
import { offerSaving } from './keep/save';
import { offerLinks, takeLink } from './keep/share';
import { keepView, restoreView } from './keep/view';
import { RunPanel } from './run/panel';
import { byId } from './ui/dom';
import { Tabs } from './ui/tabs';
import { offerThemes } from './ui/theme';
import { WatchPanel } from './watch/panel';
import { Pictures } from './watch/pictures';
import { TERMS } from './work/terms';
import { Workspace } from './work/workspace';
import { WrapPanel } from './wrap/panel';
import { offerAssembly } from './write/assembly';
import { offerGallery, offerOwnWork } from './write/chooser';
import { Editor } from './write/editor';
import { firstExample } from './write/examples';
import { showInputs } from './write/inputs';
import { showProblems } from './write/problems';

offerThemes();

const folder = new URL('.', document.baseURI);
const linked = await takeLink();
const workspace = new Workspace(linked?.work ?? restoredWork() ?? firstExample());
const app: App = {
  engine: createEngine(folder, TERMS),
  workspace,
  editor: new Editor(byId('editor', HTMLElement), workspace),
  tabs: new Tabs(),
  pictures: await Pictures.restore(),
};

keepWork(workspace);
showProblems(app, showInputs(workspace));
offerAssembly(app);
offerGallery(app);
offerOwnWork(app);
acceptDrops(app);
offerSaving(app);
offerLinks(app);
keepView(app);

byId('loading', HTMLElement).remove();
const watch = new WatchPanel(app);
app.tabs.add('Watch', watch);
app.tabs.add('Run', new RunPanel(app));
// Calls to one engine take turns. These have their own, so that no panel waits for another.
app.tabs.add('Check', new CheckPanel({ ...app, engine: createEngine(folder, TERMS) }, watch));
app.tabs.add('Wrap', new WrapPanel({ ...app, engine: createEngine(folder, TERMS) }));
if (linked === null) {
  restoreView(app);
} else {
  app.tabs.show(linked.tab);
}

byId('about', HTMLButtonElement).addEventListener('click', () =>
  byId('about-dialog', HTMLDialogElement).showModal(),
);
window.addEventListener('keydown', (event) => {
  if (event.key === 'Enter' && (event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    app.tabs.act();
  }
});
