"""What surrounds every page: the HTML document and its navigation."""

import html as escaping

from dash import html

from dashboard.layout.controls import Component
from dashboard.pages import PAGES

# Plain links: each page is a document of its own, so the browser's back and forward need no help between them.
_DOCUMENT = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}
<title>{%title%}</title>
<link rel="icon" href="@assets/icon.svg?@version" type="image/svg+xml">
<link rel="stylesheet" href="@assets/vendor/bootstrap.min.css?@version">
{%css%}
<script src="@assets/early/theme.js?@version"></script>
</head>
<body>
<a class="visually-hidden-focusable skip" href="#content">Skip to the content</a>
<header class="masthead">
<a class="brand" href="@root"><img src="@assets/icon.svg?@version" alt="" width="22" height="22">Reactor Atlas</a>
<nav aria-label="Reactors">@links</nav>
<button id="theme" type="button" class="quiet">Dark theme</button>
</header>
<noscript><p class="container">Reactor Atlas needs JavaScript.</p></noscript>
{%app_entry%}
<div id="toast" role="status"></div>
<footer>
{%config%}
<script src="@rootvendor/plotly.min.js?@plotly"></script>
{%scripts%}
{%renderer%}
</footer>
</body>
</html>"""


def document(root: str, version: str, plotly_version: str) -> str:
    links = "".join(f'<a href="@root{key}">{escaping.escape(page.title)}</a>' for key, page in PAGES.items())
    text = _DOCUMENT.replace("@links", links).replace("@assets", "@rootassets").replace("@root", root)
    return text.replace("@version", version).replace("@plotly", plotly_version)


def frame() -> Component:
    return html.Main(id="content", tabIndex=-1)
