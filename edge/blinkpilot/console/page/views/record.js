// Cued recording, and the recordings that the chair holds.

import { activityPanel, startActivity } from "../activity.js";
import { contactRow } from "../contact.js";
import { button, card, choices, field, fill, h, select } from "../dom.js";
import { attempt, notify } from "../notices.js";
import { listRecordings, recordingList } from "../recordings.js";
import { recordingPath, request } from "../server.js";
import { labelWords } from "../words.js";

const BLINKS = ["blink0", "blink1", "blink2", "blink3"];
const LENGTHS = [
  ["20", "20 seconds"],
  ["80", "80 seconds"],
  ["180", "3 minutes"],
  ["600", "10 minutes"],
];

const labelLink = (name, text) =>
  h("a.button", { href: `#label/${encodeURIComponent(name)}`, "aria-label": `${text}: ${name}` }, text);

function recordingForm() {
  const name = h("input", { type: "text", maxlength: 60, placeholder: "Today's date and time", autocomplete: "off" });
  const cues = choices(
    "Ask for",
    [...BLINKS, "eyes_open", "eyes_closed"].map((l) => [l, labelWords(l)]),
    BLINKS,
    ".wide",
  );
  const length = select(LENGTHS, "80");
  const pace = select(
    [2, 3, 4, 10].map((s) => [String(s), `${s} seconds`]),
    "2",
  );
  const start = () =>
    startActivity({
      kind: "record",
      name: name.value,
      labels: cues.chosen(),
      seconds: Number(length.value),
      every_s: Number(pace.value),
    });
  return card(
    "New recording",
    h("p.soft", "At each beep, the wearer does what the screen says. It stays locked throughout."),
    h(
      "details",
      h("summary", "Name, length and cues"),
      h("div.stack", field("Name", name), h("div.even", field("Length", length), field("A cue every", pace)), cues),
    ),
    button(".primary", "Start recording", start),
  );
}

function uploadButton(limit, uploaded) {
  async function upload({ target }) {
    const [file] = target.files;
    if (!file) return;
    await attempt(async () => {
      if (file.size > limit.bytes)
        throw new Error(`${file.name} is over the ${limit.bytes >> 20} MB limit for an upload.`);
      notify("calm", `Sending ${file.name}…`);
      const { name, notes } = await request("PUT", recordingPath(file.name), file, 600_000);
      notify(notes.length ? "calm" : "good", [`Added ${name}.`, ...notes].join(" "));
      uploaded();
    });
    target.value = "";
  }
  return h("label.button", "Upload a file", h("input", { type: "file", onchange: upload }));
}

export function open() {
  const [list, contact, limit] = [h("div"), contactRow(), { bytes: Infinity }];
  const actions = ({ name, problem }) => [
    !problem && labelLink(name, "Label"),
    h(
      "a.button",
      { href: `/api/${recordingPath(name)}`, download: name, "aria-label": `Download: ${name}` },
      "Download",
    ),
  ];

  async function refresh() {
    const answer = await listRecordings();
    limit.bytes = answer.max_upload_bytes;
    fill(list, recordingList(answer.recordings, actions));
  }

  const idle = h("div.columns", recordingForm(), card("Recordings", list, uploadButton(limit, refresh)));
  const panel = activityPanel("record", idle, {
    offers: ({ recording }) => recording && labelLink(recording, "Check its labels"),
    ended: refresh,
  });
  refresh();
  return {
    element: h("div.stack", panel.element, contact),
    update(state) {
      contact.update(state.chair);
      panel.update(state);
    },
  };
}
