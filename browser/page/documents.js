// All the open documents: each one's keeper, their links, and what happens when the page goes.

import { Keeper } from "./keeper.js";
import { bytesOf, folderOf, nameOf } from "./records.js";
import * as site from "./site.js";
import { zip } from "./zip.js";

function download(blob, name) {
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(blob),
    download: name,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export class Documents {
  keepers = new Map(); // By context.
  /** Is called when a saved document changes. */
  onChange = () => {};

  constructor(app, drive, drafts) {
    Object.assign(this, { app, drive, drafts });
    drive.saveOpen = () => this.saveAll();
    const leave = () => drafts.leave(this.#unsaved());
    addEventListener("pagehide", leave);
    addEventListener("beforeunload", (event) => {
      if (!leave() || drive.store.held.size) event.preventDefault(); // The browser then asks first.
    });
    document.addEventListener("visibilitychange", () => this.saveAll()); // A phone may not say more.
  }

  #unsaved() {
    const open = [...this.keepers.values()].filter((keeper) => keeper.hasChanged);
    const held = [...this.drive.store.held.values()].filter(
      ({ record }) => !open.some(({ context }) => context.path === record.path),
    );
    const earlier = (path) => this.drive.store.held.get(path)?.bases ?? [];
    return [
      ...open.map(({ record, bases }) => ({ record, bases: [...bases, ...earlier(record.path)] })),
      ...held,
    ];
  }

  add(context) {
    if (this.keepers.has(context)) return;
    const onSaved = () => {
      if (!this.drive.store.held.size) this.drafts.leave([]);
    };
    this.keepers.set(
      context,
      new Keeper(context, this.drive, { onChanged: () => this.onChange(), onSaved }),
    );
    context.disposed.connect(() => this.keepers.delete(context));
    // A chapter that was moved into a folder still links to the others.
    const resolve = context.urlResolver.resolveUrl.bind(context.urlResolver);
    context.urlResolver.resolveUrl = async (url) => {
      const resolved = await resolve(url);
      const [, path, hash] = resolved.match(/([^#]*)(.*)/s);
      const original = context.urlResolver.isLocal(url) && site.originalOf(path);
      return original && !(await this.drive.find(decodeURI(path))) ? original + hash : resolved;
    };
  }

  /** The keeper of the document in front, if there is one and it has been read. */
  get current() {
    const context = this.app.shell.currentWidget?.context;
    return context?.isReady ? this.keepers.get(context) : undefined;
  }

  saveAll() {
    const pending = [...this.keepers.values()].filter(({ isPending }) => isPending);
    return Promise.allSettled(pending.map((keeper) => keeper.save()));
  }

  downloadCurrent() {
    const { record } = this.current;
    download(new Blob([bytesOf(record)]), record.name);
  }

  async downloadAll() {
    await this.saveAll();
    const records = new Map();
    for (const path of await this.drive.store.paths().catch(() => []))
      records.set(path, await this.drive.store.read(path));
    for (const keeper of this.keepers.values())
      if (keeper.hasChanged || (keeper.isDisplaced && !records.has(keeper.context.path)))
        records.set(keeper.context.path, keeper.record);
    const filled = new Set([...records.keys()].map(folderOf));
    const files = [...records.values()].filter(
      ({ type, path }) => type !== "directory" || !(filled.has(path) || site.find(path)),
    );
    if (!files.length)
      return this.drive.tell(
        "You have no files of your own yet. A chapter is yours once you change it or run it.",
      );
    const entries = files.map((record) => ({
      ...(record.type === "directory"
        ? { path: `${record.path}/`, bytes: new Uint8Array() }
        : { path: record.path, bytes: bytesOf(record) }),
      date: new Date(record.last_modified),
    }));
    download(zip(entries), "nothot-my-files.zip");
  }

  /** The student's copy hides the site's. Moving it away lets the site's show again. */
  async openFresh() {
    const { record } = this.current;
    const path = site.sourceOf(record);
    if (!path)
      return this.drive.tell(
        `The site has no ${record.name}. Open a chapter from the list of files first.`,
      );
    if (!confirm(`Open the site's ${nameOf(path)}? Your version will be kept under another name.`))
      return;
    await this.saveAll();
    const open = [...this.keepers.keys()].filter((context) => context.path === path);
    const aside = await this.drive.setAside(path);
    for (const context of open) {
      if (this.keepers.get(context).hasChanged) await this.keepers.get(context).save();
      await context.sessionContext.shutdown();
      for (const widget of [...this.app.shell.widgets("main")])
        if (widget.context === context) widget.dispose();
    }
    await this.app.commands.execute("docmanager:open", { path });
    if (aside) this.drive.tell(`Your version is kept as ${aside}.`);
  }
}
