// Our plugins. interface.py switches off those of JupyterLite whose places they take.

import { takeOver, tell } from "./bar.js";
import { Documents } from "./documents.js";
import { Drafts } from "./drafts.js";
import { Drive } from "./drive.js";
import { Kernel, kernels } from "./kernel.js";
import { lab } from "./lab.js";
import { isZip, nameOf } from "./records.js";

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
const WIDGET = "application/vnd.jupyter.widget-view+json";
const UNANSWERED = "YOUR ANSWER HERE";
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
    // A reload opens the notebook that the address names.
    const remember = () => {
      const path = app.shell.currentWidget?.context?.path;
      const query = path && `?path=${encodeURIComponent(path.replaceAll("%", "%25"))}`; // It is decoded twice.
      if (query) history.replaceState(history.state, "", query + location.hash);
    };
    opener.opened.connect((_, widget) => {
      const context = manager.contextForWidget(widget);
      documents.add(context);
      context.pathChanged.connect(remember);
    });
    app.shell.currentChanged.connect(remember);
    app.restored.then(() => takeOver(app, documents));

    const openDocument = manager.open.bind(manager);
    manager.open = (path, ...rest) => {
      if (!isZip(path)) return openDocument(path, ...rest);
      if (confirm(`Unpack ${nameOf(path)}? The files that you have are kept.`))
        drive.unpack(path).catch((error) => tell(error.message));
    };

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

/** On a phone, the list of files would leave no room for a document, so it gives way to one. */
const phone = {
  requires: [lab.docmanager.IDocumentWidgetOpener],
  activate({ shell, commands, restored }, opener) {
    const makeRoom = () => {
      if (innerWidth >= 760) return;
      shell.collapseLeft();
      if (shell.isSideTabBarVisible("right")) shell.toggleSideTabBarVisibility("right");
    };
    opener.opened.connect(makeRoom);
    if (!new URLSearchParams(location.search).has("path")) return;
    // At the start JupyterLab opens the list, and JupyterLite does again, to show the file in it.
    restored.then(makeRoom);
    commands.commandExecuted.connect(function once(_, { id, result }) {
      if (id !== "docmanager:show-in-file-browser") return;
      commands.commandExecuted.disconnect(once);
      result.finally(makeRoom);
    });
  },
};

/** A widget ends with its Python. Show its still picture then, in place of an error. */
function showStills(rendermime) {
  const STILL = "application/x-nothot-still";
  const preferred = rendermime.preferredMimeType.bind(rendermime);
  const isLive = ({ model_id }) =>
    [...kernels.values()].some(({ widgets }) => widgets.has(model_id));
  rendermime.preferredMimeType = (data, safe) =>
    data[WIDGET] && !isLive(data[WIDGET]) ? STILL : preferred(data, safe);
  const createRenderer = () => {
    const renderer = rendermime.createRenderer("text/html");
    const render = renderer.renderModel.bind(renderer);
    renderer.renderModel = ({ data, metadata, trusted }) => {
      const html = data["text/html"] ?? "<i>Run this cell again to bring back its controls.</i>";
      return render({ data: { "text/html": html }, metadata, trusted });
    };
    return renderer;
  };
  rendermime.addFactory({ safe: true, mimeTypes: [STILL], createRenderer });
}

/** JupyterLab shows a text cell's source on a double click, but still takes keys as shortcuts. */
function editOnClick(notebook, event) {
  const cell = notebook.activeCell;
  if (cell?.model.type !== "markdown" || event.shiftKey) return;
  if (!event.composedPath().includes(cell.inputArea?.node)) return; // Its target is gone by now.
  const isUnanswered = cell.model.sharedModel.getSource().trim() === UNANSWERED;
  if (!isUnanswered && (event.type !== "dblclick" || cell.rendered)) return;
  notebook.mode = "edit";
  const { editor } = cell;
  const [start, end] = [0, editor.model.sharedModel.getSource().length].map((at) =>
    editor.getPositionAt(at),
  );
  if (isUnanswered) editor.setSelection({ start, end });
}

const notebooks = {
  requires: [lab.docmanager.IDocumentWidgetOpener],
  activate(_, opener) {
    const known = new WeakSet();
    opener.opened.connect((_, { node, content }) => {
      if (!content.model?.cells || known.has(content)) return;
      known.add(content);
      showStills(content.rendermime);
      for (const type of ["click", "dblclick"])
        node.addEventListener(type, (event) => editOnClick(content, event));
    });
  },
};

export const plugins = Object.entries({
  settings,
  drive,
  kernelClient,
  sessions,
  python,
  work,
  phone,
  notebooks,
}).map(([name, plugin]) => ({
  id: `nothot:${name}`,
  autoStart: true,
  ...plugin,
}));
