from axe_playwright_python.sync_playwright import Axe


def test_the_page_works_under_the_strict_policy_with_no_other_host(
    page_of, live_server, administrator, secret
):
    page = page_of(administrator)
    addresses = []
    page.on("request", lambda request: addresses.append(request.url))
    page.goto("/tokens/")
    with page.expect_navigation() as navigation:
        page.get_by_role("link", name="Documentação da API").click()
    assert "unsafe" not in navigation.value.headers["content-security-policy"]

    page.get_by_role("button", name="Authorize").first.click()
    page.locator(".modal-ux input").fill(secret)
    page.locator(".modal-ux button.authorize").click()
    page.locator(".modal-ux .btn-done").click()
    page.get_by_text("Evaluate one request, or a list").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    answer = page.locator(".live-responses-table .response")
    assert answer.locator(".response-col_status").inner_text() == "200"
    assert '"value": "113.60"' in answer.inner_text()
    assert all(address.startswith((live_server.url, "data:", "blob:")) for address in addresses)

    violations = Axe().run(page).response["violations"]
    assert [v["id"] for v in violations if v["impact"] in ("serious", "critical")] == []
