// A typed model's editor: its line numbers, the line with the mistake, and the syntax sheet.
window.atlas ??= {};

atlas.editor = (() => {
  const box = () => document.querySelector(".editor textarea");
  let mistake = null; // { line, column }

  function number() {
    const [editor, gutter] = [box(), document.getElementById("line-numbers")];
    if (!editor) return;
    const count = editor.value.split("\n").length;
    while (gutter.children.length > count) gutter.lastChild.remove();
    while (gutter.children.length < count) gutter.append(atlas.display.made("div", String(gutter.children.length + 1)));
    gutter.querySelector(".wrong")?.classList.remove("wrong");
    gutter.children[mistake?.line - 1]?.classList.add("wrong");
    gutter.style.transform = `translateY(${-editor.scrollTop}px)`;
  }

  for (const type of ["input", "scroll"]) addEventListener(type, ({ target }) => target === box() && number(), true);

  return {
    mark(message) {
      const [, line, column] = message?.match(/line (\d+)(?:, column (\d+))?/i) ?? [];
      mistake = line ? { line: Number(line), column: Number(column ?? 1) } : null;
      if (!box() || atlas.view.dragging) return;
      // Text that a preset or Back brings reaches the box a little later.
      for (const delay of [0, 150]) setTimeout(number, delay);
    },

    goToMistake() {
      if (!mistake) return;
      const lines = box().value.split("\n");
      const before = [...(lines[mistake.line - 1] ?? "")].slice(0, mistake.column - 1).join("");
      const start = [...lines.slice(0, mistake.line - 1), before].join("\n").length;
      box().focus();
      box().setSelectionRange(start, start + 1);
      box().scrollTop = document.querySelector("#line-numbers .wrong")?.offsetTop - box().clientHeight / 2;
    },

    toggleSyntax() {
      const open = document.getElementById("syntax").classList.toggle("shown");
      document.querySelector("[aria-controls=syntax]").setAttribute("aria-expanded", String(open));
      if (!matchMedia("(pointer: coarse)").matches) box().focus();
    },

    toggleSize(button) {
      button.textContent = button.closest(".workbench").classList.toggle("writing-large") ? "Smaller" : "Larger";
    },
  };
})();
