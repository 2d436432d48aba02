// The last word before the page goes. The drive cannot be written in that moment, but localStorage
// can, and the next visit moves what it finds there into the drive.

const withoutOutputs = (record) =>
  record.type !== "notebook"
    ? record
    : {
        ...record,
        content: {
          ...record.content,
          cells: record.content.cells.map((cell) =>
            cell.outputs ? { ...cell, outputs: [] } : cell,
          ),
        },
      };

export class Drafts {
  constructor(drive) {
    this.drive = drive;
    this.prefix = `${drive.store.name}/drafts/`;
    this.key = this.prefix + Math.random();
  }

  /** Leave these `{record, bases}`, in place of this tab's earlier ones. False if that fails. */
  leave(drafts) {
    const small = () =>
      drafts.map(({ record, bases }) => ({ record: withoutOutputs(record), bases }));
    return [() => drafts, small].some((chosen) => {
      try {
        if (drafts.length) localStorage.setItem(this.key, JSON.stringify(chosen()));
        else localStorage.removeItem(this.key);
        return true;
      } catch {
        return !drafts.length;
      }
    });
  }

  #found() {
    // Where a browser had no IndexedDB, the first release kept its files here, one under each key.
    const files = `${this.drive.store.name}/files/`;
    try {
      return Object.keys(localStorage)
        .filter((key) => key.startsWith(this.prefix) || key.startsWith(files))
        .map((key) => [key, JSON.parse(localStorage[key])])
        .map(([key, value]) => [
          key,
          key.startsWith(files) ? [{ record: value, bases: [] }] : value,
        ]);
    } catch {
      return [];
    }
  }

  async recover() {
    for (const [key, drafts] of this.#found()) {
      for (const { record, bases } of drafts) await this.drive.keep(record, bases);
      // If the drive has no room either, they become this tab's drafts.
      const value = localStorage.getItem(key);
      localStorage.removeItem(key);
      if (!this.leave([...this.drive.store.held.values()])) localStorage.setItem(key, value);
    }
  }
}
