// The list of recordings, as several views show it.

import { h } from "./dom.js";
import { attempt } from "./notices.js";
import { request } from "./server.js";
import { clock, count, when } from "./words.js";

export const listRecordings = async () => (await attempt(() => request("GET", "recordings"))) ?? { recordings: [] };

const about = ({ problem, seconds, labelled, changed_at }) =>
  problem ?? `${clock(seconds)} long, ${count(labelled, "label")}, ${when(changed_at)}`;

/** `actions(recording)` gives the buttons for each. */
export function recordingList(recordings, actions) {
  if (!recordings.length) return h("p.soft", "There are no recordings yet.");
  return h(
    "ul.list",
    recordings.map((recording) =>
      h(
        "li.row.spread",
        h("div", h("strong", recording.name), h("p.soft.small", about(recording))),
        h("div.row", actions(recording)),
      ),
    ),
  );
}
