// Downloads, the export dialog and the clipboard.
window.atlas ??= {};

atlas.exports = (() => {
  const byId = (id) => document.getElementById(id);
  let figure = null;
  let size = "double";
  let picture = null; // the PNG that the dialog shows, once it has come

  const linkFor = (name) =>
    atlas.view.fileLink(name, /^(figure|caption)\./.test(name) ? `figure=${figure}&size=${size}` : "");
  const say = (text) =>
    byId("export").open ? (byId("export-status").textContent = text) : text && atlas.display.toast(text);

  // A plain link would save an error message under the figure's name, and would not wait its turn.
  async function fetched(link) {
    for (let attempt = 0; ; attempt++) {
      const response = await fetch(link).catch(() => Promise.reject(new Error("The server is not answering.")));
      if (response.ok) return response;
      const { error } = await response.json().catch(() => ({ error: `The server answered ${response.status}.` }));
      if (response.status !== 503 || attempt > 30) throw new Error(error);
      say("The server is busy. Trying again…");
      await new Promise((resolve) => setTimeout(resolve, 1000));
    }
  }

  // On a plain-http server there is no navigator.clipboard, but the older command still works for text.
  async function copyText(text, what) {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      const focused = document.activeElement;
      const box = Object.assign(document.createElement("textarea"), { value: text, className: "visually-hidden" });
      (byId("export").open ? byId("export") : document.body).append(box);
      box.select();
      const copied = document.execCommand("copy");
      box.remove();
      focused?.focus();
      if (!copied) return void prompt(`Copy the ${what} from here:`, text);
    }
    say(`The ${what} is on the clipboard.`);
  }

  async function refresh() {
    for (const button of document.querySelectorAll("[data-action=size]")) {
      button.setAttribute("aria-pressed", String(button.dataset.size === size));
    }
    atlas.exports.pointLinks();
    const image = byId("export-preview");
    const link = linkFor("figure.png");
    image.classList.add("waiting");
    byId("export-caption").textContent = "";
    say("Drawing…");
    try {
      picture = fetched(link).then((response) => response.blob());
      const blob = await picture;
      const caption = await (await fetched(linkFor("caption.txt"))).text();
      if (link !== linkFor("figure.png")) return;
      URL.revokeObjectURL(image.src);
      image.src = URL.createObjectURL(blob);
      image.classList.remove("waiting");
      // The browser knows the public address better than a server behind a proxy does.
      byId("export-caption").textContent = caption.replace(/\S+\s*$/, () => atlas.view.link);
      say("");
    } catch (error) {
      say(error.message);
    }
  }

  return {
    copyLink: () => copyText(atlas.view.link, "link"),
    copyCaption: () => byId("export-caption").textContent && copyText(byId("export-caption").textContent, "caption"),

    pointLinks() {
      for (const anchor of document.querySelectorAll("a[data-file]")) anchor.href = linkFor(anchor.dataset.file);
    },

    open(name) {
      figure = name;
      byId("export").showModal();
      refresh();
    },

    resize(name) {
      size = name;
      refresh();
    },

    async download(anchor) {
      try {
        say("Preparing the file…");
        const response = await fetched(anchor.href);
        const download = response.headers.get("Content-Disposition").match(/filename="?([^";]+)/)[1];
        const href = URL.createObjectURL(await response.blob());
        Object.assign(document.createElement("a"), { href, download }).click();
        setTimeout(() => URL.revokeObjectURL(href), 60000);
        say(`Saved as ${download}.`);
      } catch (error) {
        say(error.message);
      }
    },

    async copyImage() {
      try {
        await navigator.clipboard.write([new ClipboardItem({ "image/png": picture })]);
        say("The image is on the clipboard.");
      } catch {
        say(
          "This browser does not let the page copy an image here. Right-click or hold the picture above and choose Copy image.",
        );
      }
    },
  };
})();
