// A channel keeps one request in flight and then sends the newest wish, so a drag never piles requests up.
// It also retries when the server is busy or away, and goes on with work that comes in steps.
window.atlas ??= {};

atlas.root = () => document.querySelector(".brand").getAttribute("href");

atlas.Channel = class {
  // `compose` gives the request at the moment of sending; `receive` takes each reply.
  constructor(name, compose, receive) {
    Object.assign(this, { name, compose, receive, failures: 0, wanted: false, resume: "" });
    this.flight = null;
    this.paused = false;
  }

  // Send after `pause` ms without a further wish, but at least every `longest` ms.
  want(pause = 0, longest = Infinity) {
    if (!this.wanted) this.wantedSince = performance.now();
    this.wanted = true;
    this.paused = false;
    // Only after a moment, so that a quick update does not flicker.
    this.fading ??= setTimeout(() => this.markStale(true), 500);
    this.schedule(Math.min(pause, this.wantedSince + longest - performance.now()));
  }

  schedule(delay) {
    clearTimeout(this.timer);
    this.timer = null;
    if (delay <= 0) return this.send();
    this.timer = setTimeout(() => this.schedule(0), delay);
  }

  async send() {
    if (this.flight || !this.wanted || this.paused) return;
    this.wanted = false;
    const request = (this.flight = { ...this.compose(), resume: this.resume });
    const reply = await this.post(request).catch(() => null);
    this.flight = null;
    if (reply) this.answered(reply, request);
    else this.lost();
  }

  // The same request that Dash's renderer would make for this channel's callback. Going through the renderer adds
  // about 50 ms to every step of a drag, and it does not say when a request has failed.
  async post(value) {
    const [input, output] = [`${this.name}-request`, `${this.name}-reply`];
    const response = await fetch(`${atlas.root()}_dash-update-component`, {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      signal: AbortSignal.timeout(90000),
      body: JSON.stringify({
        output: `${output}.data`,
        outputs: { id: output, property: "data" },
        inputs: [{ id: input, property: "data", value }],
        changedPropIds: [`${input}.data`],
      }),
    });
    // Sending the same again would not help.
    if (response.status === 413) return { failed: "The boxes hold too much text." };
    return (await response.json()).response[output].data;
  }

  retry(delay) {
    this.wanted = true;
    this.schedule(delay * (0.75 + Math.random() / 2));
  }

  lost() {
    atlas.display.notice("connection", "The server is not answering. Your values are kept, and the page keeps trying.");
    this.retry(Math.min(500 * 2 ** this.failures++, 4000));
  }

  answered(reply, request) {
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
    if (!reply.failed && (reply.figures || reply.blocks)) {
      // Even an answer that has been overtaken shows that the figures are keeping up.
      clearTimeout(this.fading);
      this.fading = superseded ? setTimeout(() => this.markStale(true), 700) : null;
      this.markStale(false);
    }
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
      // What a closed tab holds is stale until that tab is next computed.
      element.classList.toggle("stale", stale || Boolean(element.closest("[role=tabpanel]:not(.open)")));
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
    words.textContent = this.paused
      ? `Stopped. ${progress.fraction === undefined ? "" : progress.text}`
      : progress.text;
    button.textContent = this.paused ? "Resume" : "Cancel";
  }

  get idle() {
    return !this.flight && (!this.wanted || this.paused);
  }
};
