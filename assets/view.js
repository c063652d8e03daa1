// The page's state: what the controls say, the last view that the server accepted, and the address bar.
window.atlas ??= {};

atlas.view = (() => {
  let spec, texts, accepted, query, pinText, action, channels, addressTimer;
  let link = null; // a query to take over, from a preset or the browser's history
  let afterwards = {}; // what to do once the server has accepted the next view
  let refused = {};
  let dragging = false;
  let outcomeQuery = null;
  let playing = null;

  const address = () => `${atlas.root()}${spec.page}${query ? "?" : ""}${query}`;
  const forMap = (text) =>
    text
      .split("&")
      .filter((pair) => !spec.unmapped.includes(pair.split("=")[0]))
      .join("&");

  // Browsers limit how often the address may be replaced, so a drag writes it only now and then.
  function writeAddress(newEntry) {
    clearTimeout(addressTimer);
    addressTimer = null;
    const moved = location.pathname + location.search !== address();
    // Refused text has no place in a link, but the history entry keeps it through a reload or a step back.
    if (moved || JSON.stringify(history.state) !== JSON.stringify(refused)) {
      history[newEntry && moved ? "pushState" : "replaceState"](refused, "", address());
    }
  }

  function accept(state, tookOver) {
    const previous = query;
    const { newEntry, show, restore } = tookOver || !channels.main.wanted ? afterwards : {};
    if (newEntry && addressTimer) writeAddress(false);
    ({ query, accepted, pin: pinText } = state);
    refused = Object.fromEntries(Object.keys(state.problems).map((key) => [key, state.texts[key]]));
    if (newEntry || tookOver) writeAddress(newEntry);
    else if (!afterwards.newEntry) addressTimer ??= setTimeout(writeAddress, dragging || playing ? 350 : 0);
    if (tookOver || !channels.main.wanted) afterwards = {};
    if (tookOver) {
      texts = { ...state.texts };
      for (const key in texts) atlas.controls.showText(key, texts[key]);
      atlas.display.notice("link", state.notices.join("\n"));
    }
    // A slider is not pulled back to a value that the user has already left.
    for (const key in accepted)
      if (texts[key] === state.texts[key] || !channels.main.wanted) atlas.controls.showValue(key, accepted[key]);
    atlas.display.tab(accepted.tab);
    atlas.display.notice("problems", atlas.controls.showProblems(state.problems).join("\n"));
    atlas.display.presets(query);
    atlas.exports.pointLinks();
    document.getElementById("report-link").textContent = location.origin + address();
    document.querySelector("[data-action=pin]").textContent = accepted.pin ? "Unpin" : "Pin curves";
    if (query !== outcomeQuery) for (const each of document.querySelectorAll(".outcome")) each.textContent = "";
    if (show) document.getElementById(show)?.scrollIntoView({ behavior: "smooth", block: "nearest" });
    if (Object.keys(restore ?? {}).length) atlas.view.set(restore);
    if (query === previous) return;
    if (previous === undefined || forMap(query) !== forMap(previous)) keepUp("map", "#figure-map", spec.heavy);
    keepUp("tab", "[role=tabpanel].open", spec.heavy || spec.heavyTabs.includes(accepted.tab));
  }

  // The map and the tab follow a drag now and then. If they are heavy or out of sight, they wait for it to pause.
  function keepUp(channel, selector, heavy) {
    const { top, bottom } = document.querySelector(selector).getBoundingClientRect();
    const keepsUp = !heavy && top < innerHeight && bottom > 0;
    const ownSlider = channel === "tab" && document.activeElement.closest(selector);
    // Not quite at once, so that the curves are painted first.
    if (!dragging || ownSlider) channels[channel].want(60, 60);
    else channels[channel].want(keepsUp ? 200 : 350, keepsUp ? 600 : Infinity);
  }

  function show(name, reply) {
    if (reply.version && reply.version !== spec.version) {
      atlas.display.notice(
        "version",
        "The server has been upgraded. Reload this page; your values are in its address.",
      );
    }
    const subject = { main: "curves", map: "map", tab: "tab", action: "search" }[name];
    const failure = reply.failed ? `The ${subject} could not be computed. ${reply.failed}` : "";
    if (!reply.busy) atlas.display.notice(name, failure);
    if (reply.headline) atlas.display.headline(reply.headline);
    if (dragging) atlas.display.holdHeight(true);
    for (const [figure, content] of Object.entries(reply.figures ?? {})) atlas.figures.show(figure, content);
    for (const [block, text] of Object.entries(reply.blocks ?? {})) atlas.display.block(block, text);
  }

  function mainReply(reply, request) {
    if (reply.controls) {
      atlas.controls.keepOnly(Object.keys(reply.state.texts));
      atlas.controls.expect(Object.values(reply.controls));
      atlas.controls.setScales(reply.sliders);
      for (const [id, children] of Object.entries(reply.controls)) dash_clientside.set_props(id, { children });
      // The editor keeps what has been typed since.
      if (request.texts) texts = { ...reply.state.texts, equations: texts.equations };
    }
    if (reply.state) {
      const tookOver = !request.texts && link === request.link;
      if (tookOver) link = null;
      accept(reply.state, tookOver);
    }
    show("main", reply);
  }

  function tabReply(reply, request) {
    show("tab", reply);
    if (playing && !reply.busy && !reply.unfinished && request.query === query) setTimeout(playOn, 30);
  }

  function actionReply(reply, request) {
    show("action", reply);
    const outcome = document.getElementById(`outcome-${request.name}`);
    if (reply.busy) return void (outcome.textContent = reply.busy);
    // Values that were moved meanwhile are not overwritten with an answer to the old ones.
    const current = reply.link !== undefined && request.query === query;
    outcome.textContent = current ? reply.outcome : "";
    outcomeQuery = reply.link;
    if (current) atlas.view.follow(reply.link, { newEntry: true });
  }

  function playOn() {
    if (playing) atlas.view.set({ [playing]: atlas.controls.nextText(playing, accepted[playing]) });
  }

  return {
    start(given) {
      spec = given;
      const usual = () => ({ page: spec.page, query });
      channels = {
        main: new atlas.Channel(
          "main",
          () => ({ ...usual(), ...(link === null ? { texts: { ...texts } } : { link }) }),
          mainReply,
        ),
        map: new atlas.Channel("map", usual, (reply) => show("map", reply)),
        tab: new atlas.Channel("tab", usual, tabReply),
        action: new atlas.Channel("action", () => ({ ...usual(), name: action }), actionReply),
      };
      Object.assign(atlas.channels, channels);
      atlas.controls.setScales(spec.sliders);
      atlas.figures.setDarkColours(spec.dark);
      afterwards = { show: location.hash.slice(1), restore: history.state };
      accept(spec.state, true);
      channels.main.want();
      addEventListener("popstate", ({ state }) => {
        if (location.search.slice(1) !== query) this.follow(location.search.slice(1), { restore: state });
      });
    },

    // Change some values, as a user's edit or a click does.
    set(changes, then = {}) {
      for (const [key, text] of Object.entries(changes)) {
        texts[key] = text;
        atlas.controls.showText(key, text);
      }
      if (then.newEntry) afterwards = then;
      channels.main.want();
    },

    edited(key, text, bySlider) {
      const changes = { [key]: text };
      const reset = (name) =>
        spec.dependents[name]?.forEach((other) => (changes[other] = other.endsWith("scale") ? "auto" : ""));
      reset(key);
      // Choosing the other axis's parameter swaps the two.
      const other = { map_x: "map_y", map_y: "map_x" }[key];
      if (other && texts[other] === text) {
        changes[other] = texts[key];
        reset(other);
      }
      // Back undoes a typed or chosen value. A drag, or a pause in writing a model, is no step of its own.
      this.set(changes, { newEntry: !bySlider && key !== "equations" });
    },

    // Take over a whole view.
    follow(given, then = {}) {
      clearTimeout(addressTimer);
      if (addressTimer && then.newEntry) writeAddress(false);
      addressTimer = null;
      link = given;
      afterwards = then;
      channels.main.want();
    },

    // A preset keeps the open tab and the pinned curves, unless it says otherwise. Reset keeps nothing.
    followPreset(anchor) {
      const pairs = new URLSearchParams(anchor.search);
      const figure = document.getElementById(anchor.hash.slice(1));
      const home = figure?.closest("[role=tabpanel]")?.id.replace("panel-", "");
      const kept = { tab: home ?? accepted.tab, pin: pairs.has("equations") ? "" : accepted.pin };
      if (!anchor.classList.contains("reset"))
        for (const key in kept) if (kept[key] && !pairs.has(key)) pairs.set(key, kept[key]);
      if (anchor.classList.contains("reset") && accepted.equations) pairs.set("equations", accepted.equations);
      this.follow(pairs.toString(), { newEntry: true, show: figure?.id });
    },

    openTab(key) {
      atlas.display.tab(key);
      this.play(null);
      this.set({ tab: key }, { newEntry: true });
    },

    run(name) {
      action = name;
      document.getElementById(`outcome-${name}`).textContent = "Searching…";
      channels.action.want();
    },

    togglePin() {
      this.set({ pin: accepted.pin ? "" : pinText }, { newEntry: true });
    },

    play(key) {
      playing = playing === key ? null : key;
      for (const button of document.querySelectorAll("[data-action=play]"))
        button.textContent = playing ? "Pause" : "Play";
      playOn();
    },

    setDragging(value) {
      dragging = value;
      if (value) return;
      atlas.display.holdHeight(false);
      atlas.figures.catchUp();
    },

    get dragging() {
      return dragging;
    },

    // Whether the page shows all that its controls ask for.
    get settled() {
      return (
        Boolean(channels) && !addressTimer && atlas.figures.idle && Object.values(channels).every((each) => each.idle)
      );
    },

    get link() {
      return location.origin + address();
    },

    fileLink: (name, more = "") => `${atlas.root()}api/${spec.page}/${name}?${[query, more].filter(Boolean).join("&")}`,

    get accepted() {
      return accepted;
    },
  };
})();
