// What the parts of the page share.
import type { Engine } from '../engine/protocol';
import type { Tabs } from './ui/tabs';
import type { Pictures } from './watch/pictures';
import type { Workspace } from './work/workspace';
import type { Editor } from './write/editor';

export interface App {
  engine: Engine;
  workspace: Workspace;
  editor: Editor;
  tabs: Tabs;
  pictures: Pictures;
}
