// Backing up and restoring, deleting and renaming recordings and models, and erasing a wearer's data.

import { button, card, chip, field, fill, h, note } from "../dom.js";
import { attempt, notify } from "../notices.js";
import { confirming } from "../parts.js";
import { recordingPath, request } from "../server.js";
import { clock, when } from "../words.js";

const RESTORE_MS = 20 * 60_000;

const megabytes = (bytes) => `${Math.max(1, Math.round(bytes / 1e6))} MB`;
const stemOf = (name) => name.replace(/\.[^.]*$/, "");

function fileRow({ name, path, about, inUse }, change) {
  const box = h("input", { type: "text", value: stemOf(name), maxlength: 150, autocomplete: "off" });
  const rename = () => change("Renamed.", "POST", `${path}/rename`, { title: box.value });
  const remove = () => change("Deleted.", "DELETE", path);
  return h(
    "li",
    h(
      "details",
      h("summary.wrapped", stemOf(name), " ", inUse && chip("good", "In use")),
      h(
        "div.stack",
        about && h("p.soft.small", about),
        field("Name", box),
        h(
          "div.row",
          button("", "Rename", rename),
          !inUse && confirming("Delete", `Delete ${stemOf(name)}? Only a backup can bring it back.`, remove),
        ),
      ),
    ),
  );
}

const filesCard = (title, files, change) =>
  card(
    title,
    files.length
      ? h(
          "ul.groups",
          files.map((file) => fileRow(file, change)),
        )
      : h("p.soft", "None yet."),
  );

function restoreControl(change) {
  const asking = h("div.stack");
  function ask({ target }) {
    const [file] = target.files;
    if (!file) return;
    const question = ` Everything here, the history too, is replaced by what is in ${file.name}.`;
    const restore = () => change("Restored.", "PUT", "backup", file, RESTORE_MS);
    const cancel = button("", "Cancel", () => fill(asking));
    fill(asking, note("warn", "Restore this backup?", question), h("div.row", cancel, button(".danger", "Yes, restore", restore)));
    cancel.focus();
    target.value = "";
  }
  return [h("label.button", "Restore from a backup", h("input", { type: "file", accept: ".zip", onchange: ask })), asking];
}

export function open() {
  const body = h("div.stack");
  let busy = null; // why a backup would be refused, which a download has no way to say

  async function change(done, ...asked) {
    notify("calm", "Working… It is locked meanwhile.");
    const answer = await attempt(() => request(...asked));
    if (!answer) return;
    notify(answer.notes?.length ? "warn" : "good", [done, ...(answer.notes ?? [])].join(" "));
    await refresh();
    document.querySelector("h1").focus({ preventScroll: true });
  }

  function backupCard({ backup_bytes, backup_problem, play }) {
    const download = `blinkpilot-backup-${new Date().toLocaleDateString("sv")}.zip`;
    function onclick(event) {
      if (!busy) return;
      event.preventDefault();
      notify("bad", busy);
    }
    return card(
      "Backup",
      h("p.soft", "One file with the recordings, models, settings, scores and history. Keep it private."),
      backup_problem
        ? note("warn", "", backup_problem)
        : h("a.button.primary", { href: "/api/backup", download, onclick }, `Download a backup (${megabytes(backup_bytes)})`),
      !play && restoreControl(change),
    );
  }

  function eraseCard() {
    const question = "Every recording, model, score and setting goes, with the history. Only a backup can bring them back.";
    const erase = () => change("Erased.", "POST", "erase", { erase: "everything" });
    return card(
      "Erase",
      h("p.soft", "Do this before someone else uses it. The headset, the Wi-Fi and what the installer set up stay."),
      h("div.row", confirming("Erase the wearer's data", question, erase)),
    );
  }

  async function refresh() {
    const answers = await attempt(() => Promise.all(["data", "recordings", "models"].map((path) => request("GET", path))));
    if (!answers) return;
    const [overview, { recordings }, { models }] = answers;
    const recordingFiles = recordings.map(({ name, changed_at, seconds }) => ({
      name,
      path: recordingPath(name),
      about: `${seconds == null ? "It cannot be opened" : `${clock(seconds)} long`}. Last changed ${when(changed_at)}.`,
    }));
    const modelFiles = models
      .filter(({ name }) => name?.includes("."))
      .map(({ name, in_use }) => ({ name, path: `models/${encodeURIComponent(name)}`, inUse: in_use }));
    fill(
      body,
      overview.play && note("calm", "", "This is the simulator, so restoring and erasing are left out. The files below are the real ones."),
      backupCard(overview),
      filesCard("Recordings", recordingFiles, change),
      filesCard("Models", modelFiles, change),
      !overview.play && eraseCard(),
    );
  }

  refresh();
  return {
    element: body,
    update({ chair, activity }) {
      if (!chair) busy = "It is not answering. Try again in a moment.";
      else if (chair.state === "moving") busy = "It is moving. Wait until it stops, then try again.";
      else busy = activity?.running && "Something else is under way. End it first.";
    },
  };
}
