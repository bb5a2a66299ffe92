// Calibrating, training, and choosing the model that the chair uses.

import { activityPanel, startActivity } from "../activity.js";
import { calibrationCard, changeModel, useButton } from "../calibration.js";
import { button, card, chip, choices, field, fill, h, note, select } from "../dom.js";
import { attempt } from "../notices.js";
import { listRecordings } from "../recordings.js";
import { request } from "../server.js";
import { featureWords, forCarer, percent } from "../words.js";

const pairs = (names) => names.map((name) => [name, name]);

function trainingCard(recordings, { recipes, signals, statistics }) {
  const files = choices("Recordings", pairs(recordings), recordings.slice(0, 1), ".long");
  const inputs = [
    choices(
      "Signals",
      signals.map((name) => [name, featureWords(name)]),
      ["raw"],
      ".wide",
    ),
    choices(
      "Statistics",
      statistics.map((name) => [name, featureWords(name)]),
      statistics.slice(0, 10),
      ".wide",
    ),
  ];
  const mixture = h("div.stack", inputs);
  const hasMixture = () => recipe.value === "blink-stats";
  const recipe = select(pairs(recipes), "blink-stats", { onchange: () => (mixture.hidden = !hasMixture()) });
  const train = () =>
    startActivity({
      kind: "train",
      recipe: recipe.value,
      recordings: files.chosen(),
      ...(hasMixture() && { signals: inputs[0].chosen(), statistics: inputs[1].chosen() }),
    });
  const form = recordings.length
    ? [field("Recipe", recipe), files, mixture, button(".primary", "Train", train)]
    : h("p.soft", "Make or upload a recording first.");
  return card(
    "Train",
    h("p.soft", "For experiments. For everyday use, calibrating is all you need."),
    h("details", h("summary", "Choose a recipe and recordings"), h("div.stack", form)),
  );
}

const reportLink = (name) =>
  h("a.button", { href: `#models/${encodeURIComponent(name)}`, "aria-label": `Report: ${name}` }, "Report");

function modelRow(model, use) {
  const facts = [
    model.recipe && `Recipe ${model.recipe}`,
    model.accuracy != null && `${percent(model.accuracy)} right when tested`,
  ];
  return h(
    "li.stack",
    h(
      "div.row.spread",
      h("div", h("strong", model.title), h("p.soft.small", facts.filter(Boolean).join(", "))),
      h(
        "div.row",
        model.report && reportLink(model.name),
        model.in_use
          ? chip("good", "In use")
          : !model.refusal && button("", "Use", () => use(model.name), { "aria-label": `Use: ${model.title}` }),
      ),
    ),
    !model.refusal && model.caution && note("warn", "", h("span.small", `Take care: ${forCarer(model.caution)}`)),
    model.refusal && note("warn", "", h("span.small", `Cannot be used: ${forCarer(model.refusal)}`)),
  );
}

/** In a frame, so that STOP stays on the screen. */
function report(name) {
  const frame = h("iframe", {
    src: `/api/models/${encodeURIComponent(name)}/report`,
    title: `Report: ${name}`,
    sandbox: "",
  });
  return {
    element: h("div.stack", h("div.row", h("a.button", { href: "#models" }, "Back to the models")), frame),
    update() {},
  };
}

export function open(reportName) {
  if (reportName) return report(reportName);
  const [calibration, list, training] = [h("div"), h("div.stack"), h("div")];

  async function change(method, path, body) {
    await changeModel(method, path, body);
    await refreshList();
    document.querySelector("h1").focus({ preventScroll: true });
  }

  const use = (name) => change("PUT", "model", { name });

  async function refreshList() {
    const answer = await attempt(() => request("GET", "models"));
    if (!answer) return;
    fill(
      list,
      h(
        "ul.list",
        answer.models.map((model) => modelRow(model, use)),
      ),
      answer.previous && button("", `Switch back to: ${answer.previous}`, () => change("POST", "model/back")),
    );
  }

  async function refresh() {
    refreshList();
    const names = (await listRecordings()).recordings.filter(({ problem }) => !problem).map(({ name }) => name);
    fill(calibration, calibrationCard(names));
    const menu = await attempt(() => request("GET", "recipes"));
    if (menu) fill(training, trainingCard(names, menu));
  }

  const idle = h("div.stack", h("div.columns", calibration, card("Models", list)), training);
  const panel = activityPanel("models", idle, {
    offers: (activity) => [
      useButton(activity, refreshList),
      activity.outcome.report && reportLink(activity.outcome.model),
    ],
    ended: refresh,
  });
  refresh();
  return panel;
}
