// The device itself: its headset, its Wi-Fi, a tablet, its clock, and shutting down.

import { clockPanel } from "../clock.js";
import { card, fill, h, note } from "../dom.js";
import { attempt } from "../notices.js";
import { pairingPanel } from "../pairing.js";
import { confirming } from "../parts.js";
import { request } from "../server.js";
import { tabletPanel } from "../tablet.js";
import { wifiPanel } from "../wifi.js";

const UNMANAGED = "This console was started by hand, so it leaves its computer's Wi-Fi, clock and power alone.";
const QUESTION = "The wearer cannot drive or call for help until someone switches it on again.";

function powerPanel() {
  const panel = h("div.stack", { role: "status" });
  async function shutDown() {
    if (!(await attempt(() => request("POST", "shutdown", {})))) return;
    fill(panel, note("good", "Shutting down.", " Wait 20 seconds, then switch the power off."));
  }
  fill(panel, h("p", "Shut down before switching the power off."), confirming("Shut down", QUESTION, shutDown));
  return panel;
}

export function open(_, signal) {
  const headset = pairingPanel();
  const tablet = card("Tablet", tabletPanel(signal));
  const element = h("div.columns", card("Headset", headset.element), tablet);
  attempt(async () => {
    const { managed } = await request("GET", "device");
    if (!managed) return element.append(note("calm", "", UNMANAGED));
    tablet.before(card("Wi-Fi", wifiPanel(signal)));
    element.prepend(card("Power", powerPanel()));
    element.append(card("Clock", clockPanel()));
  });
  return { element, update: headset.update };
}
