from bang_core.ui.navigation import Page
from bang_core.ui.page import setup_page
from bang_core.ui.tunnel.page import show_tunnel

setup_page(Page.TUNNEL)
show_tunnel()
