"""The pages, by the name in their address."""

from dashboard.pages.batch import page as batch
from dashboard.pages.cstr import page as cstr
from dashboard.pages.cycle import page as cycle
from dashboard.pages.fixed_bed import page as fixed_bed
from dashboard.pages.model import page as model
from dashboard.pages.page import Page
from dashboard.pages.reverse_flow import page as reverse_flow

PAGES: dict[str, Page] = {
    module.PAGE.key: module.PAGE for module in (cstr, fixed_bed, batch, reverse_flow, cycle, model)
}
