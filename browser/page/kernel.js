// The notebook's kernel, for JupyterLite. It queues the requests itself, so that Stop and an error
// can turn away the cells that wait, and nothing else.

import { lab } from "./lab.js";
import { Mirror } from "./mirror.js";
import * as pythons from "./python.js";
import { folderOf } from "./records.js";

const SPARE_AFTER = 5000; // Milliseconds for which every kernel must have been idle.
const isCell = (message) => message.header.msg_type === "execute_request";
const failure = (ename, evalue) => ({
  status: "error",
  ename,
  evalue,
  traceback: [`${ename}: ${evalue}`],
});

/** The kernels that run, by their ids. */
export const kernels = new Map();

setInterval(() => {
  const all = [...kernels.values()];
  const isResting = (kernel) =>
    kernel.python.news.isWarm && Date.now() - kernel.idleSince > SPARE_AFTER;
  if (all.length && all.every(isResting) && pythons.hasRoom(all.length)) pythons.begin();
}, 1000);

export class Kernel extends lab.kernel.BaseKernel {
  python = pythons.take();
  /** Infinity while it has work. */
  idleSince = Date.now();
  /** Until it has, its only work is JupyterLab's own questions, which wait for the imports. */
  hasHadCell = false;
  /** The ids of the widgets that it has made. */
  widgets = new Set();
  #queue = [];
  #abandon = null; // Gives up on a cell that has not reached Python yet.
  #question = null;
  #location = null;

  /** `notebookOf(id)` gives the panel that uses a kernel, if one does. */
  constructor(options, drive, notebookOf) {
    super(options);
    this.notebookOf = notebookOf;
    this.send = options.sendMessage;
    this.mirror = new Mirror(drive, this.python);
    this.python.listener = ({ published, changes, question }) => {
      if (published) this.#publish(published);
      if (changes) this.mirror.store(changes);
      if (question) {
        this.#question = question.url;
        this.inputRequest(question.content);
      }
    };
    // A notebook takes its kernel a moment after that is made.
    const taken = new Promise((resume) => setTimeout(resume, 200));
    Promise.all([this.python.started, taken])
      .then(() => this.#attach())
      .catch(() => {}); // Each request says so.
    kernels.set(this.id, this);
  }

  /** Have Python work in the notebook's folder, and make the notebook's imports ahead. */
  async #attach() {
    const panel = this.notebookOf(this.id);
    const location = panel?.context ? folderOf(panel.context.path) : this.location;
    if (location === this.#location) return;
    this.#location = location;
    const cells = [...(panel?.model?.cells ?? [])].filter(({ type }) => type === "code");
    const code = cells.map((cell) => cell.sharedModel.getSource()).join("\n");
    await this.python.order("attach", { location, code });
  }

  dispose() {
    if (this.isDisposed) return;
    kernels.delete(this.id);
    this.#queue = [];
    this.mirror.dispose();
    this.python.dispose();
    super.dispose();
  }

  #message(channel, msgType, request, content, rest = {}) {
    if (this.isDisposed) return;
    const { header: parentHeader } = request;
    const options = {
      channel,
      msgType,
      session: parentHeader.session,
      parentHeader,
      content,
      ...rest,
    };
    this.send(lab.services.KernelMessage.createMessage(options));
  }

  #publish({ type, content, metadata, buffers }) {
    if (type === "comm_open") this.widgets.add(content.comm_id);
    if (this.parent) this.#message("iopub", type, this.parent, content, { metadata, buffers });
  }

  async handleMessage(message) {
    if (message.header.msg_type === "input_reply") return this.inputReply(message.content);
    this.hasHadCell ||= isCell(message);
    this.#queue.push(message);
    if (this.idleSince < Infinity) void this.#work();
  }

  async #work() {
    this.idleSince = Infinity;
    for (let message; (message = this.#queue.shift());) {
      if (message.header.msg_type === "comm_info_request") await this.#commInfo(message);
      else await super.handleMessage(message).catch(console.warn);
    }
    this.idleSince = Date.now();
  }

  #turnAwayCells() {
    for (const message of this.#queue.filter(isCell)) {
      this.#message("shell", "execute_reply", message, {
        status: "aborted",
        execution_count: null,
      });
      this.#message("iopub", "status", message, { execution_state: "idle" });
      this.#message("iopub", "status", this.parent, { execution_state: "busy" }); // It still is.
    }
    this.#queue = this.#queue.filter((message) => !isCell(message));
  }

  interrupt() {
    this.#turnAwayCells();
    if (this.#abandon) this.#abandon();
    else if (this.idleSince === Infinity) this.python.stop();
  }

  /** Let Python answer the present request, with the student's files as they are now. */
  async #ask() {
    const abandoned = new Promise(
      (resolve) => (this.#abandon = isCell(this.parent) && (() => resolve(true))),
    );
    const isAbandoned = await Promise.race([
      abandoned,
      this.python.started.then(() => this.#attach()).then(() => this.mirror.refresh()),
    ]);
    this.#abandon = null;
    if (isAbandoned) return failure("KeyboardInterrupt", "stopped before it began");
    const reply = await this.python.serve(this.parent);
    await this.mirror.stored;
    return reply;
  }

  #answer = () => this.#ask().catch((error) => failure("Python has stopped", error.message));
  completeRequest = this.#answer;
  inspectRequest = this.#answer;
  isCompleteRequest = this.#answer;
  commOpen = this.#answer;
  commMsg = this.#answer;
  commClose = this.#answer;

  async executeRequest({ stop_on_error }) {
    const reply = await this.#answer();
    if (reply.status === "error") {
      const { ename, evalue, traceback } = reply;
      this.publishExecuteError({ ename, evalue, traceback });
      if (stop_on_error !== false) this.#turnAwayCells();
    }
    return { ...reply, execution_count: this.executionCount };
  }

  async #commInfo(message) {
    this.#message(
      "shell",
      "comm_info_reply",
      message,
      await this.python.serve(message).catch(() => ({ status: "ok", comms: {} })),
    );
    this.#message("iopub", "status", message, { execution_state: "idle" });
  }

  async kernelInfoRequest() {
    const language_info = {
      name: "python",
      version: "3.12",
      codemirror_mode: { name: "python", version: 3 },
      file_extension: ".py",
      mimetype: "text/x-python",
      nbconvert_exporter: "python",
      pygments_lexer: "ipython3",
    };
    const about = {
      implementation: "pyodide",
      implementation_version: "1",
      banner: "",
      help_links: [],
    };
    return { status: "ok", protocol_version: "5.3", language_info, ...about };
  }

  inputReply({ value }) {
    navigator.serviceWorker.controller.postMessage({ url: this.#question, text: value });
  }
}
