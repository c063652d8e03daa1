// A channel keeps one request in flight and then sends the newest wish, so a drag never piles requests up.
// It also retries when the server is busy or away, and goes on with work that comes in steps.
window.atlas ??= {};

atlas.Channel = class {
  // `compose` gives the request at the moment of sending; `receive` takes each reply.
  constructor(name, compose, receive) {
    Object.assign(this, { name, compose, receive, failures: 0, wanted: false, resume: "" });
    this.flight = null;
    this.paused = false;
    this.timer = null;
  }

  // Send after `pause` ms without a further wish, but at least every `longest` ms.
  want(pause = 0, longest = Infinity) {
    if (!this.wanted) this.wantedSince = performance.now();
    this.wanted = true;
    this.paused = false;
    // A later step of the old wish is not worth waiting for.
    if (this.flight?.request.resume) this.drop(true);
    this.resume = "";
    this.schedule(Math.min(pause, this.wantedSince + longest - performance.now()));
  }

  drop(stillWanted = false) {
    this.flight?.abort.abort();
    this.flight = null;
    this.wanted = stillWanted;
    if (!stillWanted) this.showProgress(null);
  }

  schedule(delay) {
    clearTimeout(this.timer);
    this.timer = null;
    if (delay <= 0) this.send();
    else this.timer = setTimeout(() => this.schedule(0), delay);
  }

  async send() {
    if (this.flight || !this.wanted || this.paused) return;
    this.wanted = false;
    const flight = { request: { ...this.compose(), resume: this.resume }, abort: new AbortController() };
    this.flight = flight;
    const patience = setTimeout(() => flight.abort.abort(), 90000);
    const reply = await atlas.post(this.name, flight.request, flight.abort.signal).catch((error) => error);
    clearTimeout(patience);
    if (this.flight !== flight) return;
    this.flight = null;
    this.signedOut = reply instanceof atlas.SignedOut;
    if (this.signedOut) {
      atlas.display.notice("connection", reply.message);
      if (this.name === "main") atlas.view.keepUnsent();
    } else if (reply instanceof Error) this.lost();
    else this.answered(reply, flight.request);
  }

  retry(delay) {
    this.wanted = true;
    this.wantedSince = performance.now();
    this.schedule(delay * (0.85 + Math.random() * 0.3));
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
    const goesOn = reply.unfinished && !this.wanted;
    if (!goesOn) this.resume = "";
    else if (reply.unfinished.offer) this.paused = true;
    this.showProgress(reply.unfinished);
    if (goesOn) this.retry(1000 * reply.unfinished.pause);
    else if (this.timer === null) this.send();
  }

  togglePause() {
    this.paused = !this.paused;
    this.showProgress(this.progress);
    this.send();
  }

  showProgress(progress) {
    const box = document.getElementById(`progress-${this.name}`);
    this.progress = progress;
    box?.classList.toggle("shown", Boolean(progress));
    if (!box || !progress) return;
    const [bar, words, button] = box.children;
    if (progress.fraction === undefined) bar.removeAttribute("value");
    else bar.value = progress.fraction;
    const offered = Boolean(this.paused && progress.offer);
    box.classList.toggle("offered", offered);
    box.classList.toggle("aside", progress.subject === "notes");
    const stopped = `Stopped. ${progress.fraction === undefined ? "" : progress.text}`;
    words.textContent = this.paused && !offered ? stopped : progress.text;
    button.textContent = offered ? progress.offer : this.paused ? "Resume" : "Cancel";
  }

  get idle() {
    return !this.flight && (!this.wanted || this.paused);
  }
};
