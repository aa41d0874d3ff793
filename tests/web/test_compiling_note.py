from playwright.sync_api import expect


def test_the_page_tells_how_far_a_first_start_has_come(page):
    health = {"status": "ok", "compiling": {"done": 3, "total": 10}}
    page.route("**/health", lambda route: route.fulfill(json=health))
    page.goto("/")
    expect(page.locator("#compiling")).to_contain_text("3 of 10 parts are done")
    expect(page.locator("#compiling")).to_be_visible()
    health["compiling"] = None
    expect(page.locator("#compiling")).to_be_hidden()
