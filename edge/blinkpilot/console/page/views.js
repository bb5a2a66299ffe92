// The table of views. Each is views/NAME.js, is opened at #NAME, and has the icon NAME.
//
// A view's module exports `open(argument, signal)`, which gives {element, update(state)}. `signal` aborts on leaving.
// `under` names the view that lists it. One without is a tab. `open` may give another `title` or `under`.

export const VIEWS = {
  status: { title: "Status" },
  wearer: { title: "Wearer" },
  practice: { title: "Practice" },
  history: { title: "History" },
  more: { title: "More" },

  setup: { under: "more", title: "Set up", about: "Pair, fit, calibrate, practise and check the stop" },
  settings: { under: "more", title: "Settings", about: "Speeds, timings, gestures, menu and speech" },
  teach: { under: "more", title: "Teach a gesture", about: "A long blink or a clench, to stop, drive or ring" },
  data: { under: "more", title: "Data", about: "Back up, restore, rename, delete and erase" },
  device: { under: "more", title: "Device", about: "Headset, Wi-Fi, tablet, clock and shutting down" },
  card: { under: "device", title: "The card", about: "Print it, and keep it with the device" },
  research: { under: "more", title: "Research tools", about: "Not needed for everyday use" },

  live: { under: "research", title: "Live signal", about: "The trace and its rhythms" },
  record: { under: "research", title: "Record", about: "Make, upload and download recordings" },
  label: { under: "research", title: "Label", about: "Correct what a recording says was done" },
  models: { under: "research", title: "Models", about: "Train, compare and switch" },
  game: { under: "research", title: "Game", about: "Catch boxes by imagined movement" },
};

export const namesUnder = (parent) => Object.keys(VIEWS).filter((name) => VIEWS[name].under === parent);

export const tabOf = (name) => (VIEWS[name].under ? tabOf(VIEWS[name].under) : name);
