// A channel keeps one request in flight and then sends the newest wish, so a drag never piles requests up.
// It also retries when the server is busy or away, and goes on with work that comes in steps.
window.atlas ??= {};

atlas.Channel = class {
  // `compose` gives the request at the moment of sending; `receive` takes each reply.
  constructor(name, compose, receive) {
    Object.assign(this, { name, compose, receive, number: 0, failures: 0, wanted: false, resume: "", lastSent: 0 });
    this.flight = null;
    this.paused = false;
  }

  // Send after `pause` ms without a further wish, but at least every `longest` ms.
  want(pause = 0, longest = Infinity) {
    if (!this.wanted) this.wantedSince = performance.now();
    this.wanted = true;
    this.paused = false;
    this.markStale(true);
    this.schedule(Math.min(pause, this.wantedSince + longest - performance.now()));
  }

  schedule(delay) {
    clearTimeout(this.timer);
    this.timer = null;
    if (delay <= 0) return this.send();
    this.timer = setTimeout(() => this.schedule(0), delay);
  }

  send() {
    if (this.flight || !this.wanted || this.paused) return;
    this.wanted = false;
    this.flight = { ...this.compose(), number: ++this.number, resume: this.resume };
    this.watchdog = setTimeout(() => this.lost(), 60000);
    dash_clientside.set_props(`${this.name}-request`, { data: this.flight });
  }

  heard(reply, running) {
    if (!this.flight) return;
    if (reply?.number === this.flight.number) return this.answered(reply);
    // The request has ended. If its reply does not follow at once, there is none.
    clearTimeout(this.grace);
    if (running === false) this.grace = setTimeout(() => this.lost(), 400);
  }

  land() {
    const request = this.flight;
    this.flight = null;
    clearTimeout(this.watchdog);
    clearTimeout(this.grace);
    return request;
  }

  retry(delay) {
    this.wanted = true;
    this.schedule(delay * (0.75 + Math.random() / 2));
  }

  lost() {
    this.land();
    atlas.display.notice("connection", "The server is not answering. Your values are kept, and the page keeps trying.");
    this.retry(Math.min(500 * 2 ** this.failures++, 4000));
  }

  answered(reply) {
    const request = this.land();
    this.failures = 0;
    atlas.display.notice("connection", "");
    this.receive(reply, request);
    if (reply.busy) {
      this.showProgress({ text: "The server is busy. Trying again…" });
      return this.retry(900);
    }
    this.resume = reply.unfinished?.token ?? "";
    this.showProgress(reply.unfinished);
    const superseded = this.wanted;
    if (!superseded && !reply.failed && (reply.figures || reply.blocks)) this.markStale(false);
    if (reply.unfinished) this.wanted = true;
    if (this.timer === null) this.send();
  }

  togglePause() {
    this.paused = !this.paused;
    this.showProgress(this.progress);
    this.send();
  }

  markStale(stale) {
    for (const element of document.querySelectorAll(`[data-channel="${this.name}"]:not(.working)`)) {
      // What a closed tab holds stays stale until that tab is next computed.
      if (stale || !element.closest("[role=tabpanel]:not(.open)")) element.classList.toggle("stale", stale);
    }
  }

  showProgress(progress) {
    const box = document.getElementById(`progress-${this.name}`);
    this.progress = progress;
    if (!box) return;
    box.classList.toggle("shown", Boolean(progress));
    if (!progress) return;
    const [bar, words, button] = box.children;
    if (progress.fraction === undefined) bar.removeAttribute("value");
    else bar.value = progress.fraction;
    words.textContent = this.paused ? `Stopped. ${progress.fraction === undefined ? "" : progress.text}` : progress.text;
    button.textContent = this.paused ? "Resume" : "Cancel";
  }

  get idle() {
    return !this.flight && (!this.wanted || this.paused);
  }
};
