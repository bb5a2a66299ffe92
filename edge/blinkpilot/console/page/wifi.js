// Which Wi-Fi the device is on, and moving it to another.

import { button, chip, field, fill, h, note, refill, select } from "./dom.js";
import { attempt } from "./notices.js";
import { confirming, folded } from "./parts.js";
import { poll } from "./polling.js";
import { request } from "./server.js";

const OTHER = ""; // no network has this name
const SETTLE_MS = 1500; // an answer sooner than this after a change may be from before it
const LINKS = {
  hotspot: ({ name }) => chip("good", `On its own Wi-Fi, ${name}`),
  home: ({ name, address }) => chip("good", `On ${name}, at ${address}`),
  joining: () => chip("calm", "Joining a network…"),
  searching: () => chip("calm", "Looking for a network…"),
  off: () => note("warn", "Its Wi-Fi is switched off.", " Ask whoever set it up to set the Wi-Fi country."),
};

export function wifiPanel(signal) {
  const [status, steps] = [h("div.stack"), h("div.stack", { role: "status" })];
  const [known, leave] = [h("div.stack"), h("div")];
  const form = joinForm(join);
  const joining = folded("Join a network", form.element);
  let [ownName, changedMs] = ["", 0];

  async function change(path, body, title, next) {
    const answer = await attempt(() => request("POST", `wifi/${path}`, body));
    if (!answer) return;
    [joining.open, changedMs] = [false, performance.now()];
    const onward = answer.link && h("a.button.primary", { href: answer.link }, "Open the console there");
    fill(steps, note("calm", title, ` This page's STOP does not work until the phone has followed. ${next}`), onward);
    steps.scrollIntoView({ block: "nearest" });
  }

  function join(name, password) {
    const next =
      `Put this phone on ${name} too, and open the console there within 5 minutes. ` +
      `If you cannot, or the password is wrong, ${ownName} comes back.`;
    return change("join", { name, password }, `Joining ${name}.`, next);
  }

  function knownRow(name, link) {
    const inUse = link.mode === "home" && link.name === name;
    const forget = inUse
      ? () => change("forget", { name }, `Leaving ${name}.`, "In a minute, scan the card's codes.")
      : () => attempt(() => request("POST", "wifi/forget", { name }));
    return h(
      "li.row.spread",
      h("span.name", name),
      !inUse && button("", "Use", () => join(name, ""), { "aria-description": name }),
      confirming("Forget", `It will need the password to join ${name} again.`, forget, { "aria-description": name }),
    );
  }

  const useOwn = () => change("hotspot", {}, `Starting ${ownName}.`, "Scan the card's first code to join it.");

  poll("wifi", signal, (wifi, error) => {
    refill(status, [wifi?.link, wifi?.problem, error], () => [
      wifi && h("div", LINKS[wifi.link.mode](wifi.link)),
      (error ?? wifi.problem) && note("warn", "", error ?? wifi.problem),
    ]);
    if (!wifi) return;
    ownName = wifi.own_name;
    if (!wifi.changing && !wifi.on_trial && performance.now() > changedMs + SETTLE_MS) fill(steps);
    form.update(wifi);
    refill(known, [wifi.known, wifi.link], ([names, link]) => [
      names.length > 0 && [
        h("h3", "Networks that it knows"),
        h(
          "ul.list",
          names.map((name) => knownRow(name, link)),
        ),
      ],
    ]);
    refill(leave, wifi.link.mode === "home", (home) => home && button("", "Use its own Wi-Fi now", useOwn));
  });

  const about = h("p", "Away from the networks that it knows, it starts its own. The card gets a phone on to that.");
  return h("div.stack", status, steps, about, h("a.button", { href: "#card" }, "Show the card"), joining, known, leave);
}

function joinForm(join) {
  const plain = { type: "text", autocomplete: "off", autocapitalize: "none", autocorrect: "off", spellcheck: "false" };
  const [typed, password] = [h("input", plain), h("input", plain)];
  const [list, typedField] = [h("div"), field("Its name", typed)];
  const search = button("", "Look again", () => attempt(() => request("POST", "wifi/search", {})));
  const chosen = () => list.querySelector("select")?.value;
  const revise = () => (typedField.hidden = chosen() !== OTHER);
  const submit = button(".primary", "Join", () => join(chosen() || typed.value, password.value));
  return {
    element: h("div.stack", list, typedField, field("Password", password), h("div.row", submit, search)),
    update({ in_reach, link }) {
      search.hidden = link.mode === "hotspot"; // which cannot look while it serves this phone
      const [names, was] = [in_reach.map(({ name }) => name), chosen()];
      if (list.contains(document.activeElement)) return;
      const kept = was && !names.includes(was) ? [was] : []; // or the password would go to another network
      const options = [...[...names, ...kept].map((name) => [name, name]), [OTHER, "Another network…"]];
      refill(list, [...options].sort(), () => field("Network", select(options, was, { onchange: revise })));
      revise();
    },
  };
}
