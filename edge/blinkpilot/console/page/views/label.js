// Stepping through a recording's windows to correct their labels.

import { button, card, chip, enable, field, fill, h, icon, refill } from "../dom.js";
import { Draft } from "../draft.js";
import { attempt, notify } from "../notices.js";
import { listRecordings, recordingList } from "../recordings.js";
import { rhythmPlots } from "../rhythms.js";
import { recordingPath, request } from "../server.js";
import { REJECTED, clock, count, labelWords } from "../words.js";

const drafts = new Map(); // by name, so that a look at another view loses nothing
addEventListener(
  "beforeunload",
  (event) => [...drafts.values()].some((d) => d.changed.length) && event.preventDefault(),
);

/** Each control is [its keys, its content, what it does]. */
function controlsFor(draft, save) {
  const labels = draft.labels.map((label, index) => [
    index < 10 ? String(index) : null,
    labelWords(label),
    () => draft.set(label),
  ]);
  return {
    previous: ["ArrowLeft", [icon("left"), "Back"], () => draft.go(draft.at - 1)],
    next: ["ArrowRight", ["Next", icon("right")], () => draft.go(draft.at + 1)],
    accept: ["a", "Accept", () => draft.window.suggestion && draft.set(draft.window.suggestion)],
    remove: ["Delete", "Remove", () => draft.set(null)],
    reject: ["x", "Reject", () => draft.set(REJECTED)],
    undo: ["u", "Undo", () => draft.undo()],
    save: ["s", "Save", save],
    ...Object.fromEntries(labels.map((control, index) => [index, control])),
  };
}

function editor(name, draft, signal) {
  const plots = rhythmPlots(["raw"], () => drawWindow(), signal);
  const [place, verdict, suggestion, unsaved] = [h("strong"), h("span"), h("p"), h("p.soft.small")];
  const slider = h("input", {
    type: "range",
    min: 1,
    max: draft.windows.length,
    oninput: () => act(() => draft.go(slider.value - 1)),
  });
  const controls = controlsFor(draft, save);
  const buttons = Object.fromEntries(
    Object.entries(controls).map(([id, [key, content, action]]) => [
      id,
      button(id === "save" ? ".primary" : "", content, () => act(action), { "aria-keyshortcuts": key }),
    ]),
  );
  let drawn;

  async function save() {
    await attempt(() => draft.save(name).then(() => notify("good", "Labels saved. The signal is unchanged.")));
    render();
  }

  async function drawWindow() {
    const { onset_s, duration_s } = (drawn = draft.window);
    const path = `${recordingPath(name)}/signal?onset_s=${onset_s}&duration_s=${duration_s}&${plots.query()}`;
    const view = await attempt(() => request("GET", path));
    if (!view || draft.window.onset_s !== onset_s) return;
    const from_s = onset_s - view.start_s;
    const marks = duration_s < view.seconds - 0.1 ? [{ from_s, to_s: from_s + Math.max(duration_s, 0.02) }] : [];
    plots.draw({ ...view, marks, ends: [clock(view.start_s), clock(view.start_s + view.seconds)] });
  }

  function render() {
    const { label, suggestion: suggested } = draft.window;
    const changes = draft.changed.length;
    refill(place, `Window ${draft.at + 1} of ${draft.windows.length}`);
    fill(verdict, chip(label === REJECTED ? "bad" : "calm", labelWords(label), label === REJECTED ? "bad" : "label"));
    refill(
      suggestion,
      !suggested ? "No suggestion" : suggested === label ? "The model agrees" : `Suggested: ${labelWords(suggested)}`,
    );
    refill(unsaved, changes ? `${count(changes, "change")} not saved yet.` : "Everything is saved.");
    slider.value = draft.at + 1;
    draft.labels.forEach((option, index) => (buttons[index].ariaPressed = option === label));
    const possible = {
      previous: draft.at > 0,
      next: draft.at < draft.windows.length - 1,
      accept: suggested && suggested !== label,
      remove: label,
      reject: label !== REJECTED,
      undo: draft.undoable.length,
      save: changes,
    };
    for (const [id, isPossible] of Object.entries(possible)) enable(buttons[id], isPossible);
    if (drawn !== draft.window) drawWindow();
  }

  function act(action) {
    action();
    render();
  }

  addEventListener(
    "keydown",
    (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select")) return;
      if (event.target === slider && event.key.startsWith("Arrow")) return;
      const id = Object.keys(controls).find((id) => controls[id][0]?.toLowerCase() === event.key.toLowerCase());
      if (id === undefined) return;
      event.preventDefault();
      buttons[id].click();
    },
    { signal },
  );

  render();
  const keys = [
    ["←", "back"],
    ["→", "next"],
    [`0–${Math.min(9, draft.labels.length - 1)}`, "label"],
    ["A", "accept"],
    ["Delete", "remove"],
    ["X", "reject"],
    ["U", "undo"],
    ["S", "save"],
  ];
  return h(
    "div.stack",
    h(
      "section.card",
      { "aria-label": "This window" },
      h("p.row.spread", { role: "status" }, place, verdict),
      plots.figures,
      h("div.even", buttons.previous, buttons.next),
      h("div.row.spread.line", h("div", { role: "status" }, suggestion), buttons.accept),
      h(
        "div.labels",
        { role: "group", "aria-label": "Set the label" },
        draft.labels.map((_, index) => buttons[index]),
      ),
      h("div.labels", buttons.remove, buttons.reject, buttons.undo, buttons.save),
      h("div", unsaved, h("p.soft.small", "Reject a spoilt window, and no model will learn from it.")),
      h(
        "p.keys.row.soft.small",
        keys.map(([key, does]) => h("span", h("kbd", key), ` ${does}`)),
      ),
    ),
    h("div.card", field("Jump to a window", slider), plots.switches),
  );
}

async function openRecording(name, signal) {
  if (!drafts.get(name)?.changed.length) {
    const answer = await attempt(() => request("GET", `${recordingPath(name)}/labels`));
    if (!answer) return picker();
    drafts.set(name, new Draft(answer));
  }
  const reload = () => drafts.delete(name);
  return [
    h("p.soft.small", name),
    editor(name, drafts.get(name), signal),
    h("a.button", { href: "#label", onclick: reload }, "Close, dropping unsaved changes"),
  ];
}

async function picker() {
  const link = ({ name, problem }) =>
    !problem && h("a.button", { href: `#label/${encodeURIComponent(name)}`, "aria-label": `Open: ${name}` }, "Open");
  return card(
    "Choose a recording",
    h("p.soft", "A label says what the wearer did at that moment. Models learn from labels, so put wrong ones right."),
    recordingList((await listRecordings()).recordings, link),
  );
}

export function open(name, signal) {
  const element = h("div.stack", h("p.soft", "Opening…"));
  (name ? openRecording(name, signal) : picker()).then((content) => fill(element, content));
  return { element, update() {} };
}
