// Finding a headset and pairing with it. The first run and the Device view both show this.

import { button, chip, field, fill, h, note, refill } from "./dom.js";
import { request } from "./server.js";

const SEARCHING = "Searching. This takes about 10 seconds…";
const NONE_FOUND = " Switch it on, bring it closer, and close any app that is connected to it. Then search again.";
const PAIRING_MODE = "A MindWave may need its switch held up until its light flashes twice.";

const placeOf = (address) => address.replace(/^[^:]*:|@ID$/g, "");

export function pairingPanel() {
  const [link, progress, list] = [h("div"), h("div.stack", { role: "status" }), h("ul.list", { hidden: true })];
  const inUse = h("span.soft.small");
  const search = button(".primary", "Search", () => during(SEARCHING, find));

  async function during(text, work) {
    search.ariaDisabled = list.hidden = true;
    fill(progress, note("calm", "", text));
    fill(progress, await work().catch((error) => note("bad", "", error.message)));
    search.ariaDisabled = false;
    list.hidden = !list.children.length;
  }

  async function find() {
    const { found, problem } = await request("POST", "headset/search", {});
    fill(list, found.map(row));
    if (problem) return note("warn", "", problem);
    if (!found.length) return note("warn", "No headset was found.", `${NONE_FOUND} ${PAIRING_MODE}`);
    return h("p", "Choose the wearer's own headset. Whoever wears it can give commands.");
  }

  function row({ address, name, needs_id }) {
    const id = h("input", { type: "text", maxlength: 4, autocapitalize: "characters", autocomplete: "off" });
    const choose = async () => {
      await request("PUT", "headset", { address, id: id.value }, 180_000);
      fill(list);
      showInUse();
      return note("good", "", `${name} is now the headset in use.`);
    };
    return h(
      "li.row.spread",
      h("span.name", h("strong", name), h("span.soft.small", placeOf(address))),
      needs_id && field("The four characters in its battery case", id),
      button("", "Pair", () => during(`Pairing with ${name}…`, choose), { "aria-description": name }),
    );
  }

  const showInUse = () =>
    request("GET", "headset").then(
      ({ address }) => fill(inUse, placeOf(address ?? "").replace(/^\/dev\/.*/, "")),
      () => {},
    );
  showInUse();

  return {
    element: h(
      "div.stack",
      h("div.row", link, inUse),
      h("p", "Switch the headset on, and put it near."),
      search,
      progress,
      list,
    ),
    update({ chair }) {
      refill(link, chair?.connected, (up) => (up ? chip("good", "Connected") : chip("warn", "Not connected")));
    },
  };
}
