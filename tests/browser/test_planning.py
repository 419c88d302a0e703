from playwright.sync_api import expect


def click_plot(visit, across, down):
    plot = visit.page.locator(".bk-Figure:visible").first
    box = plot.bounding_box()
    plot.click(position={"x": across * box["width"], "y": down * box["height"]})


def test_two_pinned_designs_are_sorted_and_one_comes_back(visit):
    first = visit.figure("rse").inner_text()
    visit.press("Compare", "tab")
    visit.type("compare.name", "<b>Mine</b>")
    visit.press("Pin the design on screen")
    visit.choose("layout", "line")
    names = visit.field("compare.table").locator("td:first-child")
    expect(names).to_have_text(["On screen (not pinned)", "<b>Mine</b>"])
    visit.press("Predicted RSE")
    expect(names.first).to_have_text("<b>Mine</b>")
    visit.press("Show in the Design tab")
    expect(visit.figure("rse")).to_have_text(first)


def test_clicks_apply_a_spacing_and_place_the_base(visit, tmp_path):
    visit.press("Effort", "tab")
    visit.press("Spacing")
    expect(visit.field("effort.spacing.apply")).to_be_visible()
    click_plot(visit, 0.4, 0.4)
    expect(visit.message("effort.spacing.other")).to_contain_text("gave an RSE")
    visit.press("Cost and route")
    expect(visit.field("effort.cards")).to_contain_text("in all")
    click_plot(visit, 0.5, 0.5)
    expect(visit.field("effort.base").locator("input")).not_to_have_value("")
    gpx = visit.download("effort.gpx", tmp_path).read_text()
    assert (gpx.count("<wpt"), gpx.count("<rtept")) == (40, 42)
