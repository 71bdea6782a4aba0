import pandas as pd

from bang_core.reporting.short import Section, short_report


def test_a_short_report_keeps_text_as_text_and_cites_each_source_once():
    name = "<b>rain</b>"
    section = Section(name, paragraphs=[name], table=pd.DataFrame({name: [name]}), caption=name)
    page = short_report(name, name, [section], methods=name, references=[name, name], cautions=[name])
    assert name not in page and page.count("&lt;b&gt;rain") == 11
    assert "<script" not in page and "font: 16px" in page
