// Our plugins. interface.py switches off those of JupyterLite whose places they take.

import { takeOver, tell } from "./bar.js";
import { Documents } from "./documents.js";
import { Drafts } from "./drafts.js";
import { Drive } from "./drive.js";
import { Kernel, kernels } from "./kernel.js";
import { lab } from "./lab.js";

const {
  IDefaultDrive,
  IKernelManager,
  IServerSettings,
  ISessionManager,
  ISettingManager,
  SessionManager,
} = lab.services;
const { IKernelClient, IKernelSpecs, LiteKernelClient } = lab.kernel;
// Students' work and settings lie under this name, which is JupyterLite's own.
const storageName = `JupyterLite Storage - ${new URL("..", location).pathname}`;
let drafts;

const settings = {
  provides: ISettingManager,
  requires: [lab.localforage.ILocalForage, IServerSettings],
  activate(_, { localforage }, serverSettings) {
    // JupyterLite reads all the settings anew for each of its many plugins.
    class ReadOnce extends lab.settings.Settings {
      #all;
      async fetch(id) {
        const found = (await (this.#all ??= this.list())).values.find((each) => each.id === id);
        return found ? structuredClone(found) : super.fetch(id);
      }
      async save(id, raw) {
        await super.save(id, raw).catch(console.warn); // Full storage must not stop a plugin.
        this.#all = undefined;
      }
    }
    const storageDrivers = [localforage.INDEXEDDB, "memoryStorageDriver"];
    return new ReadOnce({ localforage, storageName, storageDrivers, serverSettings });
  },
};

const drive = {
  provides: IDefaultDrive,
  requires: [lab.localforage.ILocalForage],
  async activate(_, { localforage }) {
    const made = new Drive(
      { localforage, storageName, storageDrivers: [localforage.INDEXEDDB] },
      tell,
    );
    drafts = new Drafts(made);
    await drafts.recover().catch(console.warn);
    return made;
  },
};

const kernelClient = {
  provides: IKernelClient,
  requires: [IKernelSpecs, IServerSettings],
  activate: (_, kernelSpecs, serverSettings) =>
    new (class extends LiteKernelClient {
      interrupt = async (id) => kernels.get(id)?.interrupt();
    })({ kernelSpecs, serverSettings }),
};

const sessions = {
  provides: ISessionManager,
  requires: [IKernelManager, IKernelClient, IServerSettings],
  activate(_, kernelManager, kernelClient, serverSettings) {
    // JupyterLite knows a session by its notebook's name. Two of one name, in different folders,
    // would share a kernel, and the first would be saved over the second.
    const sessionAPIClient = new (class extends lab.session.LiteSessionClient {
      async startNew(options) {
        return Object.assign(await super.startNew({ ...options, name: options.path }), {
          name: options.name,
        });
      }
    })({ kernelClient, serverSettings });
    return new SessionManager({ kernelManager, serverSettings, sessionAPIClient });
  },
};

const python = {
  requires: [IKernelSpecs, IDefaultDrive],
  activate(app, specs, drive) {
    const notebookOf = (id) =>
      [...app.shell.widgets("main")].find(
        (each) => each.sessionContext?.session?.kernel?.id === id,
      );
    specs.register({
      spec: {
        name: "python",
        display_name: "Python (Pyodide)",
        language: "python",
        argv: [],
        resources: {},
      },
      create: async (options) => new Kernel(options, drive, notebookOf),
    });
  },
};

const work = {
  requires: [IDefaultDrive, lab.docmanager.IDocumentManager, lab.docmanager.IDocumentWidgetOpener],
  activate(app, drive, manager, opener) {
    const documents = new Documents(app, drive, drafts);
    // JupyterLite drops the notebook from the address, and a reload would then open none.
    const remember = () => {
      const path = app.shell.currentWidget?.context?.path;
      const query = path && `?path=${encodeURIComponent(path.replaceAll("%", "%25"))}`; // It is decoded twice.
      if (query) history.replaceState(history.state, "", query + location.hash);
    };
    opener.opened.connect((_, widget) => {
      const context = manager.contextForWidget(widget);
      documents.add(context);
      context.pathChanged.connect(remember);
      const query = location.search;
      queueMicrotask(
        () => location.search || history.replaceState(history.state, "", query + location.hash),
      );
    });
    app.shell.currentChanged.connect(remember);
    app.restored.then(() => takeOver(app, documents));
    // On a phone, the list of files would leave no room for the notebook.
    if (innerWidth < 600) app.restored.then(() => app.shell.collapseLeft());

    // contents.py marks the links that lead to the site's manual.
    const follow = (event) => {
      const link = event.target.closest?.('a[title^="Opens book/"]');
      if (!link) return;
      event.preventDefault();
      event.stopPropagation();
      open(new URL(`../../${link.title.slice("Opens ".length)}`, location));
    };
    addEventListener("click", follow, true);
  },
};

export const plugins = Object.entries({
  settings,
  drive,
  kernelClient,
  sessions,
  python,
  work,
}).map(([name, plugin]) => ({
  id: `nothot:${name}`,
  autoStart: true,
  ...plugin,
}));
