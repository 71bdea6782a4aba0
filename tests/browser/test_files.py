from playwright.sync_api import expect

from tests.browser.discover_page import choose, upload
from tests.tables.reading.sample import chain, workbook

TABLE = chain()


def test_files_of_three_kinds_in_turn_each_get_their_own_controls(dashboard):
    page = dashboard.open("Discover").page
    a_doubtful_file_is_refused_until_a_control_settles_it(dashboard, page)
    another_sheet_can_be_chosen(dashboard, page)
    a_parquet_file_has_its_code_and_labels_noticed(dashboard, page)


def a_doubtful_file_is_refused_until_a_control_settles_it(dashboard, page):
    rows = [f"{grass:.3f};{rain + 1:.0f};**x**".replace(".", ",") for rain, grass, _ in TABLE.to_numpy()]
    upload(dashboard, "plots.csv", "\n".join(["grass;rain;<i>[a](b)</i>", *rows]))
    expect(page.get_by_test_id("stAlertContentError")).to_contain_text("Column 'grass' is ambiguous")
    choose(dashboard, "Decimal mark", "Comma: 1.234,5")
    expect(page.get_by_text("Left out 1 column: '<i>[a](b)</i>' (constant).")).to_be_visible()
    expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)
    page.get_by_label("Read grass as").select_option("amount, as its logarithm")
    expect(page.get_by_text("Took the natural logarithm of 'grass'")).to_be_visible()
    page.keyboard.press("Escape")


def another_sheet_can_be_chosen(dashboard, page):
    rows = [list(TABLE), *TABLE.to_numpy().tolist()]
    upload(dashboard, "survey.xlsx", workbook(notes=[["Read me"]], spring=rows[:41], autumn=rows[:31]))
    expect(page.get_by_text("Read the sheet 'spring'")).to_be_visible()
    choose(dashboard, "Sheet", "autumn")
    expect(page.get_by_text("Preview the table (30 rows, 3 columns)")).to_be_visible()


def a_parquet_file_has_its_code_and_labels_noticed(dashboard, page):
    table = chain(500).assign(fenced=["yes", "no", "no", "yes"] * 125, site=list("abcde") * 100)
    table.loc[[3, 30, 300], "grass"] = -200
    upload(dashboard, "plots.parquet", table.to_parquet())
    expect(page.get_by_text("In 'grass', -200 (3 rows) lies far")).to_be_visible()
    expect(page.get_by_text("'yes' as 1 and 'no' as 0")).to_be_visible()
    expect(page.get_by_text("--keep")).to_have_count(0)
