"""The pages, by the name in their address."""

from dashboard.page import Page
from dashboard.pages import batch, cstr, cycle, fixed_bed, model, reverse_flow

PAGES: dict[str, Page] = {
    module.PAGE.key: module.PAGE for module in (cstr, fixed_bed, batch, reverse_flow, cycle, model)
}
