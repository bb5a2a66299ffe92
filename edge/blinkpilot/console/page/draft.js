// One recording's windows, with the changes made to their labels since it was saved.

import { recordingPath, request } from "./server.js";

export class Draft {
  at = 0;
  undoable = [];

  constructor(answer) {
    Object.assign(this, answer);
    this.saved = this.windows.map(({ label }) => label);
  }

  get window() {
    return this.windows[this.at];
  }
  get changed() {
    return this.windows
      .map((window, index) => ({ index, label: window.label }))
      .filter(({ index, label }) => label !== this.saved[index]);
  }

  go(index) {
    this.at = Math.max(0, Math.min(this.windows.length - 1, index));
  }

  set(label) {
    if (label === this.window.label) return;
    this.undoable.push([this.at, this.window.label]);
    this.window.label = label;
  }

  undo() {
    if (!this.undoable.length) return;
    const [index, label] = this.undoable.pop();
    this.go(index);
    this.window.label = label;
  }

  async save(name) {
    const windows = this.windows.map(({ onset_s, duration_s, label }, at) => ({
      onset_s,
      duration_s,
      was: this.saved[at],
      label,
    }));
    const body = { version: this.version, changes: this.changed.map(({ index }) => windows[index]) };
    this.version = (await request("PATCH", `${recordingPath(name)}/labels`, body)).version;
    this.saved = windows.map(({ label }) => label);
  }
}
