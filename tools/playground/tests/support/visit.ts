// One user at the page. Elements are found as the user finds them, by their roles and their words.
import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { test } from 'node:test';
import type { BrowserContextOptions, Locator, Page } from 'playwright-core';
import { openSite, type Site } from './site';

/** Every wait is for a condition, so this matters only when a test fails. */
const PATIENCE_MS = 90_000;

/**
 * Each test has its own server and storage. With `options`, it can have a phone, or motion. Any
 * error of the page fails it.
 */
export function visit(
  title: string,
  body: (user: User, site: Site) => Promise<void>,
  options: BrowserContextOptions = {},
): void {
  test(title, async () => {
    const site = await openSite();
    const viewport = { width: 1366, height: 900 };
    const context = await site.browser.newContext({
      viewport,
      reducedMotion: 'reduce',
      ...options,
    });
    const complaints: string[] = [];
    context.setDefaultTimeout(PATIENCE_MS);
    context.on('weberror', (error) => complaints.push(String(error.error().stack)));
    context.on('console', (message) => complaints.push(message.text()));
    context.on('request', (request) => {
      if (request.url().startsWith('http') && !request.url().startsWith(site.url)) {
        complaints.push(`it asked for ${request.url()}`);
      }
    });
    try {
      const page = await context.newPage();
      await page.goto(site.url);
      await page.getByRole('tablist').getByRole('tab').first().waitFor();
      await body(new User(page), site);
    } finally {
      await context.close();
      await site.close();
      assert.deepEqual(complaints, []);
    }
  });
}

export class User {
  readonly editor: Locator;
  readonly panel: Locator;

  constructor(readonly page: Page) {
    this.editor = this.field('Program');
    this.panel = page.getByRole('tabpanel');
  }

  button(name: string | RegExp): Locator {
    return this.page.getByRole('button', { name, exact: true });
  }

  field(name: string): Locator {
    return this.page.getByRole('textbox', { name, exact: true });
  }

  async press(name: string | RegExp): Promise<void> {
    await this.button(name).click();
  }

  async goTo(tab: string): Promise<void> {
    await this.page.getByRole('tab', { name: tab }).click();
  }

  async choose(list: string, label: string): Promise<void> {
    await this.page.getByRole('combobox', { name: list }).selectOption({ label });
  }

  async unfold(section: string): Promise<void> {
    await this.page.locator('summary', { hasText: section }).click();
  }

  /** Waits for the words to be in sight, and not in a result that is outdated. */
  async sees(text: string | RegExp, within = this.page.locator('body')): Promise<void> {
    const live = this.page.locator(':not([inert], [inert] *):visible');
    await within.getByText(text).and(live).first().waitFor();
  }

  async seesFigure(name: string, value: string): Promise<void> {
    await this.sees(new RegExp(`^${value}$`), this.panel.getByRole('group', { name }));
  }

  async opens(program: string): Promise<void> {
    await this.press('Gallery');
    const card = this.page.getByRole('dialog').getByText(program, { exact: true });
    await card.click();
  }

  /** As if from the desktop, on to the editor. */
  async drops(files: Record<string, string | Uint8Array>): Promise<void> {
    const listed = Object.entries(files).map(([name, content]) => ({
      name,
      bytes: [...Buffer.from(content)],
    }));
    const dataTransfer = await this.page.evaluateHandle((dropped) => {
      const transfer = new DataTransfer();
      for (const { name, bytes } of dropped) {
        transfer.items.add(new File([new Uint8Array(bytes)], name));
      }
      return transfer;
    }, listed);
    await this.editor.dispatchEvent('drop', { dataTransfer });
  }

  /** A program with no settings. */
  async starts(name: string, source: string): Promise<void> {
    await this.drops({ [name]: source });
    await this.hasOpen(name);
  }

  async hasOpen(name: string): Promise<void> {
    await this.page.waitForFunction(
      ([field, wanted]) => (field as HTMLInputElement).value === wanted,
      [await this.field('File name').elementHandle(), name],
    );
  }

  async types(source: string): Promise<void> {
    await this.editor.focus();
    await this.page.keyboard.press('ControlOrMeta+A');
    await this.page.keyboard.press('Backspace');
    await this.page.keyboard.insertText(source);
  }

  /** Of a short program, since the editor draws only the lines in sight. */
  async text(): Promise<string> {
    return (await this.editor.locator('.cm-line').allTextContents()).join('\n');
  }

  async saves(buttonName: string | RegExp): Promise<Buffer> {
    const download = this.page.waitForEvent('download');
    await this.press(buttonName);
    return readFile(await (await download).path());
  }
}
